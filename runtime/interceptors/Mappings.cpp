// Anonymous mappings: mmap, munmap, and the calls that adjust pages.
//
// A mapping is a zeroed heap block of whole pages. Each of its pages has a side
// cell that holds its PageFlags, and that is accessed plainly. So two calls
// that change one page race unless the program orders them, and no call orders
// anything itself.

#include "interceptors/Mappings.h"

#include "interceptors/Interceptor.h"
#include "interceptors/Libraries.h"

#include <sys/mman.h>

namespace fencepost {
namespace {

using platform::kernelPageBytes;

enum PageFlags : uint8_t { PageMapped = 1, PageShared = 2, PageClosed = 4 };

/// Differs from the numbers of the side cells of a primitive in the page.
constexpr unsigned PageCell = 900;

Value *flagsOfPage(const void *Page) {
  return pointerTo<Value>(sideCell(Page, PageCell));
}

bool startsPage(const void *Pointer) {
  return valueOf(Pointer) % kernelPageBytes() == 0;
}

size_t inWholePages(size_t Size) {
  return raw(arena::alignUp(Address{Size}, kernelPageBytes()));
}

/// Calls Visit with each page that a range touches, and its flags.
template <typename F>
void forEachPage(void *Start, size_t Size, const char *Call, F Visit) {
  for (size_t Offset = 0; Offset < Size; Offset += kernelPageBytes()) {
    char *Page = static_cast<char *>(Start) + Offset;
    if (!isMappedPage(Page))
      refuse("%s of memory that is not, or no longer, an anonymous mapping",
             Call);
    Visit(Page, load(flagsOfPage(Page)));
  }
}

/// Whether a protection forbids all access. The other one that is modelled
/// allows reading and writing.
bool forbidsAccess(int Protection, const char *Call) {
  if (Protection != PROT_NONE && Protection != (PROT_READ | PROT_WRITE))
    refuse("%s with a protection other than PROT_NONE or PROT_READ | "
           "PROT_WRITE",
           Call);
  if (Protection == PROT_NONE && isUsed(Usage::FaultHandler))
    refuse("%s with PROT_NONE in a program that handles a fatal signal", Call);
  return Protection == PROT_NONE;
}

int protectMemory(void *Start, size_t Size, int Protection) {
  if (!startsPage(Start))
    return failWith(EINVAL);
  bool Closes = forbidsAccess(Protection, "mprotect");
  forEachPage(Start, Size, "mprotect", [Closes](void *Page, Value Flags) {
    if (Closes == ((Flags & PageClosed) != 0))
      return;
    store(flagsOfPage(Page), Flags ^ PageClosed);
    (Closes ? closePages : openPages)(Page, kernelPageBytes());
  });
  return 0;
}

} // namespace

bool isMappedPage(const void *Pointer) {
  return startsPage(Pointer) && isUsed(Usage::Mappings) &&
         load(flagsOfPage(Pointer));
}

void *mapMemory(size_t Size, int Protection, int Flags) {
  constexpr int Hints = MAP_LOCKED | MAP_NORESERVE | MAP_POPULATE | MAP_STACK;
  if (!(Flags & MAP_ANONYMOUS))
    refuse("mmap of a file");
  if (int Others = Flags & ~(MAP_ANONYMOUS | MAP_PRIVATE | MAP_SHARED | Hints))
    refuse("mmap with the flags %#x", Others);
  int Sharing = Flags & MAP_TYPE;
  bool IsValid = Size != 0 && (Sharing == MAP_PRIVATE || Sharing == MAP_SHARED);
  if (!IsValid || Size > PTRDIFF_MAX) {
    setErrno(IsValid ? ENOMEM : EINVAL);
    return MAP_FAILED;
  }
  forbidsAccess(Protection, "mmap");
  noteUsage(Usage::Mappings);
  Size = inWholePages(Size);
  auto *Start = static_cast<char *>(allocate(Size, kernelPageBytes(), true));
  for (size_t Offset = 0; Offset < Size; Offset += kernelPageBytes())
    store(flagsOfPage(Start + Offset),
          PageMapped | (Sharing == MAP_SHARED ? PageShared : 0));
  if (Protection == PROT_NONE)
    protectMemory(Start, Size, Protection);
  return Start;
}

int unmapMemory(void *Start, size_t Size) {
  if (!startsPage(Start) || Size == 0)
    return failWith(EINVAL);
  forEachPage(Start, Size, "munmap",
              [](void *Page, Value) { store(flagsOfPage(Page), 0); });
  freePages(Start, inWholePages(Size));
  return 0;
}

// Without MAP_FIXED the kernel too may ignore the address that is asked for.
FENCEPOST_INTERPOSE(void *, mmap,
                    (void *Hint, size_t Size, int Protection, int Flags,
                     int File, off_t Offset),
                    (Hint, Size, Protection, Flags, File, Offset)) {
  return mapMemory(Size, Protection, Flags);
}

FENCEPOST_INTERPOSE(void *, mmap64,
                    (void *Hint, size_t Size, int Protection, int Flags,
                     int File, off_t Offset),
                    (Hint, Size, Protection, Flags, File, Offset)) {
  return mapMemory(Size, Protection, Flags);
}

FENCEPOST_INTERPOSE(int, munmap, (void *Start, size_t Size), (Start, Size)) {
  return unmapMemory(Start, Size);
}

// Not declared by FENCEPOST_INTERPOSE, since it needs its return address: the
// runtime protects pages while the program runs, to trace a prebuilt library.
FENCEPOST_EXPORT int entryProtect(void *Start, size_t Size,
                                  int Protection) __asm__("mprotect");
int entryProtect(void *Start, size_t Size, int Protection) {
  if (inProgram() && !isSupportCode(__builtin_return_address(0)))
    return protectMemory(Start, Size, Protection);
  return FENCEPOST_REAL(int(void *, size_t, int), mprotect)(Start, Size,
                                                            Protection);
}

FENCEPOST_INTERPOSE(int, madvise, (void *Start, size_t Size, int Advice),
                    (Start, Size, Advice)) {
  if (!startsPage(Start))
    return failWith(EINVAL);
  switch (Advice) {
  case MADV_DONTNEED:
    // A private page is zero afterwards; a shared one keeps its content.
    forEachPage(Start, Size, "madvise", [](void *Page, Value Flags) {
      if (Flags & PageShared)
        return;
      if (Flags & PageClosed)
        openPages(Page, kernelPageBytes());
      fillPlain(Page, 0, kernelPageBytes());
      if (Flags & PageClosed)
        closePages(Page, kernelPageBytes());
    });
    return 0;
  case MADV_DODUMP:
  case MADV_DOFORK:
  case MADV_DONTDUMP:
  case MADV_DONTFORK:
  case MADV_HUGEPAGE:
  case MADV_NOHUGEPAGE:
  case MADV_NORMAL:
  case MADV_RANDOM:
  case MADV_SEQUENTIAL:
  case MADV_WILLNEED:
    return 0;
  default:
    refuse("madvise with the advice %d", Advice);
  }
}

// Whether a page is resident changes nothing that a program can see.

FENCEPOST_INTERPOSE(int, posix_madvise, (void *Start, size_t Size, int Advice),
                    (Start, Size, Advice)) {
  return 0;
}

FENCEPOST_INTERPOSE(int, mlock, (const void *Start, size_t Size),
                    (Start, Size)) {
  return 0;
}

FENCEPOST_INTERPOSE(int, munlock, (const void *Start, size_t Size),
                    (Start, Size)) {
  return 0;
}

FENCEPOST_INTERPOSE(int, mlockall, (int Flags), (Flags)) { return 0; }
FENCEPOST_INTERPOSE(int, munlockall, (), ()) { return 0; }

} // namespace fencepost
