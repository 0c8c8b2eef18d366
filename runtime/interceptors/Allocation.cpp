// The heap: malloc and its family, on which new and delete rest too.

#include "interceptors/Interceptor.h"
#include "interceptors/Mappings.h"

#include <algorithm>
#include <bit>
#include <unistd.h>

// The C library's allocator, which can be named before dlsym can be called.
extern "C" {
void *libraryMalloc(size_t) __asm__("__libc_malloc");
void *libraryCalloc(size_t, size_t) __asm__("__libc_calloc");
void *libraryRealloc(void *, size_t) __asm__("__libc_realloc");
void libraryFree(void *) __asm__("__libc_free");
}

namespace fencepost {
namespace {

constexpr size_t DefaultAlignment = alignof(std::max_align_t);

/// No machine has this much, so the C library's answer is certain.
bool isImpossible(size_t Size) { return Size > PTRDIFF_MAX; }

void *allocateOrNull(size_t Size, size_t Alignment = DefaultAlignment,
                     bool Zeroed = false) {
  if (isImpossible(Size)) {
    setErrno(ENOMEM);
    return nullptr;
  }
  return allocate(Size, std::max(Alignment, DefaultAlignment), Zeroed);
}

size_t product(size_t Count, size_t Size) {
  size_t Bytes = 0;
  return __builtin_mul_overflow(Count, Size, &Bytes) ? SIZE_MAX : Bytes;
}

const Value LibraryHeapStart = valueOf(sbrk(0));

/// Whether a library allocated Block before the program began. Such a block is
/// never freed, since later executions need it again.
bool predatesProgram(const void *Block) {
  constexpr Value Slack = Value{1} << 24; // What was allocated even earlier.
  return !isProgramMemory(Block) && valueOf(Block) + Slack > LibraryHeapStart &&
         valueOf(Block) < valueOf(sbrk(0));
}

void freeBlock(void *Block) {
  if (Block && isMappedPage(Block))
    fail(FailureKind::MemoryError, "free of memory that came from mmap");
  if (Block && !predatesProgram(Block))
    deallocate(Block);
}

size_t sizeOfBlock(void *Block) {
  if (!Block)
    return 0;
  return predatesProgram(Block)
             ? FENCEPOST_REAL(size_t(void *), malloc_usable_size)(Block)
             : allocationSize(Block);
}

/// Always moves the block, so that a pointer kept to the old one is caught.
void *resize(void *Block, size_t Size) {
  if (Block && Size == 0) {
    freeBlock(Block);
    return nullptr;
  }
  void *Moved = allocateOrNull(Size);
  if (Moved && Block) {
    copyBytes(Moved, Block, std::min(Size, sizeOfBlock(Block)));
    freeBlock(Block);
  }
  return Moved;
}

} // namespace

FENCEPOST_EXPORT void *entryMalloc(size_t Size) __asm__("malloc");
void *entryMalloc(size_t Size) {
  return inProgram() ? allocateOrNull(Size) : libraryMalloc(Size);
}

FENCEPOST_EXPORT void *entryCalloc(size_t Count, size_t Size) __asm__("calloc");
void *entryCalloc(size_t Count, size_t Size) {
  return inProgram()
             ? allocateOrNull(product(Count, Size), DefaultAlignment, true)
             : libraryCalloc(Count, Size);
}

FENCEPOST_EXPORT void *entryRealloc(void *Block,
                                    size_t Size) __asm__("realloc");
void *entryRealloc(void *Block, size_t Size) {
  return inProgram() ? resize(Block, Size) : libraryRealloc(Block, Size);
}

FENCEPOST_EXPORT void entryFree(void *Block) __asm__("free");
void entryFree(void *Block) {
  if (inProgram())
    freeBlock(Block);
  else
    libraryFree(Block);
}

FENCEPOST_INTERPOSE(void *, reallocarray,
                    (void *Block, size_t Count, size_t Size),
                    (Block, Count, Size)) {
  return resize(Block, product(Count, Size));
}

FENCEPOST_INTERPOSE(void *, memalign, (size_t Alignment, size_t Size),
                    (Alignment, Size)) {
  if (isImpossible(Alignment)) {
    setErrno(EINVAL);
    return nullptr;
  }
  return allocateOrNull(Size, std::bit_ceil(Alignment));
}

FENCEPOST_INTERPOSE(void *, aligned_alloc, (size_t Alignment, size_t Size),
                    (Alignment, Size)) {
  return model_memalign(Alignment, Size);
}

FENCEPOST_INTERPOSE(void *, valloc, (size_t Size), (Size)) {
  return allocateOrNull(Size, platform::kernelPageBytes());
}

FENCEPOST_INTERPOSE(int, posix_memalign,
                    (void **Result, size_t Alignment, size_t Size),
                    (Result, Alignment, Size)) {
  if (!std::has_single_bit(Alignment) || Alignment < sizeof(void *))
    return EINVAL;
  if (isImpossible(Size))
    return ENOMEM;
  store(Result, allocateOrNull(Size, Alignment));
  return 0;
}

// The heap has nothing to tune, and nothing to give back.
FENCEPOST_INTERPOSE(int, mallopt, (int Option, int Setting),
                    (Option, Setting)) {
  return 1;
}

FENCEPOST_INTERPOSE(int, malloc_trim, (size_t Kept), (Kept)) { return 0; }

FENCEPOST_INTERPOSE(size_t, malloc_usable_size, (void *Block), (Block)) {
  return sizeOfBlock(Block);
}

} // namespace fencepost
