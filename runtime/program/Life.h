// When the arena's memory may be accessed.

#ifndef FENCEPOST_PROGRAM_LIFE_H
#define FENCEPOST_PROGRAM_LIFE_H

#include "program/Memory.h"

namespace fencepost {

/// The most of its locals and heap that a thread has used in any execution.
struct Extent {
  size_t Locals = 0;
  size_t Heap = 0;
};
Extent &extentOf(ThreadId);

// Ranges start at a word, and have their last word to themselves.

/// Leaves the content as it is.
void beginLife(Address, size_t Size, bool Initialised);
/// Counts as a write. After is what Life becomes. Dead memory is zero, so that
/// it makes no difference between states, unless KeepsContent.
void endLife(Address, size_t Size, uint64_t After, bool KeepsContent = false);

[[noreturn, gnu::cold]] void failInvalidAccess(Address, size_t Size,
                                               bool Write);

} // namespace fencepost

#endif
