// Anonymous mappings.
// RUN: %fencepost-cc -D_GNU_SOURCE %s -o %t && %cases %t

#include "Inputs/Cases.h"

#include <errno.h>
#include <signal.h>
#include <stdint.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <unistd.h>

enum { Page = 4096, ReadWrite = PROT_READ | PROT_WRITE };

static char *Shared;

static char *map(size_t Size, int Protection) {
  return mmap(NULL, Size, Protection, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
}

static void writeShared(void) { Shared[0] = 1; }
static void unmapShared(void) { munmap(Shared, Page); }

CASE(wholeZeroedPages, "verified") {
  Shared = map(1, ReadWrite);
  assert((uintptr_t)Shared % Page == 0 && Shared[Page - 1] == 0);
  join(spawn(writeShared));
  assert(Shared[0] == 1 && munmap(Shared, 1) == 0);
}

CASE(throughSyscall, "verified") {
  Shared = (char *)syscall(SYS_mmap, NULL, (long)Page, ReadWrite,
                           MAP_SHARED | MAP_ANONYMOUS, -1, 0L);
  writeShared();
  assert(syscall(SYS_munmap, Shared, (long)Page) == 0);
}

CASE(invalid, "verified") {
  assert(map(0, ReadWrite) == MAP_FAILED && errno == EINVAL);
  assert(munmap(map(Page, ReadWrite) + 1, 1) == -1 && errno == EINVAL);
}

CASE(pastTheEnd, "memory-error") { map(Page, ReadWrite)[Page] = 1; }

CASE(useAfterUnmap, "memory-error: use after free") {
  Shared = map(Page, ReadWrite);
  unmapShared();
  writeShared();
}

CASE(unmapUnderUse, "@tso memory-error") {
  Shared = map(Page, ReadWrite);
  together(writeShared, unmapShared);
}

CASE(racesInside, "data-race") {
  Shared = map(Page, ReadWrite);
  together(writeShared, writeShared);
}

static char *trimmed(void) {
  char *Start = map(3 * Page, ReadWrite);
  munmap(Start, Page);
  munmap(Start + 2 * Page, Page);
  return Start + Page;
}

CASE(trims, "verified") {
  Shared = trimmed();
  Shared[0] = Shared[Page - 1];
  unmapShared();
}

CASE(usesTrimmedPart, "memory-error") { trimmed()[-1] = 1; }

CASE(reservesThenOpens, "verified") {
  Shared = map(2 * Page, PROT_NONE);
  mprotect(Shared, Page, ReadWrite);
  writeShared();
  mprotect(Shared, Page, PROT_NONE);
  mprotect(Shared, Page, ReadWrite);
  assert(Shared[0] == 1);
  munmap(Shared, 2 * Page);
}

CASE(hitsGuardPage, "memory-error") {
  Shared = map(2 * Page, ReadWrite);
  mprotect(Shared, Page, PROT_NONE);
  writeShared();
}

static void onFault(int Signal) { mprotect(Shared, Page, ReadWrite); }

CASE(handlerOpensPage, "refused: handles a fatal signal") {
  Shared = map(Page, PROT_NONE);
  signal(SIGSEGV, onFault);
  writeShared();
}

CASE(advises, "verified") {
  Shared = map(Page, ReadWrite);
  writeShared();
  mlock(Shared, Page);
  munlock(Shared, Page);
  madvise(Shared, Page, MADV_WILLNEED);
  assert(Shared[0] == 1);
  madvise(Shared, Page, MADV_DONTNEED);
  assert(Shared[0] == 0);
}

CASE(freesMapping, "memory-error: came from mmap") {
  free(map(Page, ReadWrite));
}
CASE(unmapsHeap, "refused: munmap") { munmap(valloc(Page), Page); }
CASE(readOnly, "refused: protection") { map(Page, PROT_READ); }
CASE(mapsFile, "refused: mmap of a file") {
  mmap(NULL, Page, ReadWrite, MAP_PRIVATE, 0, 0);
}
