// The running thread's accesses to memory, for the hooks.

#ifndef FENCEPOST_PROGRAM_ACCESS_H
#define FENCEPOST_PROGRAM_ACCESS_H

#include "program/Running.h"

namespace fencepost {

void checkBeforeAccess(bool Writes, const char *Call);
void checkAfterAccess(bool Writes);

/// Runs the thread's Next, which has a cell.
[[gnu::always_inline]] inline const Answer &
performNext(const char *Call = nullptr) {
  bool Writes = (Running.Self->Next.Flags & Operation::AlwaysWrites) ||
                Running.Self->Next.Kind == OpKind::Store;
  checkBeforeAccess(Writes, Call);
  yield(Call);
  checkAfterAccess(Writes);
  return TheTurn.Reply;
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
