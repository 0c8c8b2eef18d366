// Load-linked and store-conditional, for <fencepost.h> and for AArch64's
// exclusive accesses.

#ifndef FENCEPOST_PROGRAM_LINKS_H
#define FENCEPOST_PROGRAM_LINKS_H

#include "model/Model.h"

namespace fencepost {

Value loadLinked(Address Cell, uint8_t Size, Order Ordering);
/// Returns whether it has stored.
bool storeConditional(Address Cell, uint8_t Size, Value New, Order Ordering);

// As those, but the store is refused unless it has the cell of the last load,
// and the thread has not written there since. Processors differ in those cases.
Value loadExclusive(Address Cell, uint8_t Size, Order Ordering);
bool storeExclusive(Address Cell, uint8_t Size, Value New, Order Ordering);
/// Makes the running thread's next storeExclusive fail.
void clearExclusive();
/// For any other write of a thread that has an ExclusiveCell.
void noteWriteWhileExclusive(Address Start, size_t Size);
/// See choose_tearing in Hooks.def. Only a machine that runs out of order tears
/// a load.
unsigned chooseTearing(unsigned Ways);

} // namespace fencepost

#endif
