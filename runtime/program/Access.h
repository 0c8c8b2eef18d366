// The running thread's accesses to memory, for the hooks.

#ifndef FENCEPOST_PROGRAM_ACCESS_H
#define FENCEPOST_PROGRAM_ACCESS_H

#include "program/Direct.h"
#include "program/Recording.h"

namespace fencepost {

/// Fails unless the program may access the cell.
void checkCell(const Operation &);
void checkBeforeAccess(bool Writes, const char *Call);
void checkAfterAccess(bool Writes);

/// Runs the thread's Next, which has a cell.
[[gnu::always_inline]] inline const Answer &
performNext(const char *Call = nullptr) {
  if (Running.Direct && performDirectly(Call))
    return TheTurn.Reply;
  bool Writes = (Running.Self->Next.Flags & Operation::AlwaysWrites) ||
                Running.Self->Next.Kind == OpKind::Store;
  checkBeforeAccess(Writes, Call);
  yield(Call);
  if (Running.RunningOn) [[unlikely]]
    performWhileRunningOn(Call);
  else
    checkAfterAccess(Writes);
  return TheTurn.Reply;
}

/// Runs a fence.
inline void performFence(const Operation &Op, const char *Call = nullptr) {
  Running.Self->Next = Op;
  if (!Running.Direct)
    yield(Call);
  else if (Running.Recording)
    recordDirect(Call, {}, {});
}

/// The next instruction writes the range itself.
void noteClobber(Address, size_t Size);

// The rules of the instructions. An arithmetic update's operand is A; a
// compare-exchange expects A and writes B.
Effect applyArithmetic(const Operation &, Value Old, unsigned Variant);
Effect applyStrongExchange(const Operation &, Value Old, unsigned Variant);
Effect applyWeakExchange(const Operation &, Value Old, unsigned Variant);

} // namespace fencepost

#endif
