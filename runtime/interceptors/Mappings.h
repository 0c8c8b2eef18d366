// Anonymous mappings, as `syscall` and the heap need them.

#ifndef FENCEPOST_INTERCEPTORS_MAPPINGS_H
#define FENCEPOST_INTERCEPTORS_MAPPINGS_H

#include <cstddef>

namespace fencepost {

/// As mmap and munmap, with errno.
void *mapMemory(size_t Size, int Protection, int Flags);
int unmapMemory(void *Start, size_t Size);

/// Whether Pointer is the start of a page that mmap has given to the program.
bool isMappedPage(const void *Pointer);

} // namespace fencepost

#endif
