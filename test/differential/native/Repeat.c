// Makes the runs of one process. A program that was compiled with Repeatable.h
// gets its global variables back and runs again; any other runs once.

#include "Native.h"

#include <errno.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

enum { PageSize = 4096, MostRunsInAProcess = 64 };

extern char ImageStart[] __asm__("__executable_start");
extern char ImageData[] __asm__("__data_start");
extern char ImageEnd[] __asm__("_end");
__attribute__((weak)) extern char DataStart[] __asm__("__start_native_data");
__attribute__((weak)) extern char DataEnd[] __asm__("__stop_native_data");
__attribute__((weak)) extern char ZerosStart[] __asm__("__start_native_bss");
__attribute__((weak)) extern char ZerosEnd[] __asm__("__stop_native_bss");

static atomic_int *RunsLeft;

static void populate(const char *Start, const char *End, int Advice) {
  uintptr_t Page = (uintptr_t)Start / PageSize * PageSize;
  madvise((void *)Page, (uintptr_t)End - Page, Advice);
}

void beginRuns(atomic_int *Runs) {
  // A page fault between a store and a load would drain the store buffer.
  populate(ImageStart, ImageData, MADV_POPULATE_READ);
  populate(ImageData, ImageEnd, MADV_POPULATE_WRITE);
  RunsLeft = Runs;
  beginDisturbing(--*RunsLeft);
  errno = 0;
}

int __real_main(int, char **);

int __wrap_main(int Count, char **Arguments) {
  if (!ZerosStart)
    return __real_main(Count, Arguments);
  size_t DataSize = DataEnd - DataStart;
  char Initial[DataSize + 1];
  if (DataStart)
    memcpy(Initial, DataStart, DataSize);
  for (int Run = 1;; ++Run) {
    int Status = __real_main(Count, Arguments);
    if (Status || !isAlone() || !*RunsLeft || Run == MostRunsInAProcess ||
        write(STDOUT_FILENO, "", 1) != 1)
      return Status;
    if (DataStart)
      memcpy(DataStart, Initial, DataSize);
    memset(ZerosStart, 0, ZerosEnd - ZerosStart);
    beginDisturbing(--*RunsLeft);
    errno = 0;
  }
}
