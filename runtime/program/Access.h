// The running thread's accesses to memory, for the hooks.

#ifndef FENCEPOST_PROGRAM_ACCESS_H
#define FENCEPOST_PROGRAM_ACCESS_H

#include "program/Operation.h"

namespace fencepost {

/// Runs the thread's Next, which has a cell. An Update that always writes says
/// so, as it then races with reads even while it waits.
const Answer &performNext(bool AlwaysWrites, const char *Call = nullptr);

/// The next instruction writes the range itself.
void noteClobber(Address, size_t Size);

// The rules of the instructions. An arithmetic update's operand is A; a
// compare-exchange expects A and writes B.
Effect applyArithmetic(const Operation &, Value Old, unsigned Variant);
Effect applyStrongExchange(const Operation &, Value Old, unsigned Variant);
Effect applyWeakExchange(const Operation &, Value Old, unsigned Variant);

} // namespace fencepost

#endif
