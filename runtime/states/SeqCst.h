// seq_cst among views, without proving too much.
//
// The machine makes each seq_cst event see those that it ran before. That alone
// would be stronger than RC11, whose order of them, psc, may run against
// program order and reads-from, which the machine must follow. So it tracks
// where that could happen. A seq_cst event that another thread may come to have
// in its porf prefix is a *debt*. A thread *owes* the debts in its porf prefix,
// and *covers* those that are sure to precede its next seq_cst event. If it
// covers all that it owes, that event is *ordered*. If not, it is run as
// acquire and release only.
//
// No execution is lost. Extend its psc to a total order S, and run it so: any
// event that the machine would not order, if one is enabled, and else the
// enabled event that is first in S. Say that an ordered event e came after an
// ordered g that it precedes in S. When g was run, e was not enabled, so an
// ordered event f in e's porf prefix was, and f is after g in S. But e owes f,
// so it covers f, so it is after f in S: a contradiction. The ordered events
// are therefore run in the order S, and the machine asks nothing of them that S
// does not.
//
// The argument needs that whether an enabled event is ordered does not change
// while it waits. Only merging writes could change it, and there the search
// gives up.
//
// A debt is covered by a later ordered event of the thread itself, and by these
// edges of psc: from a write to a seq_cst read of it, from an access to a later
// write of its cell, and sb;hb;sb where neither sb stays at one cell.

#ifndef FENCEPOST_STATES_SEQCST_H
#define FENCEPOST_STATES_SEQCST_H

#include "states/Views.h"

namespace fencepost::states {

/// The debts that a thread's own past leaves uncovered, for an access to a cell
/// or else a fence.
DebtSet uncoveredDebts(const ThreadViews &, CellId);
/// Whether a seq_cst access would be ordered.
bool isOrdered(const Views &, const ThreadViews &, const Write &Source,
               bool IsNewest, bool Reads, bool Writes);

/// The thread makes an ordered event. It stays *fresh* until the thread writes
/// something by which another could owe it.
void makeOrdered(const Views &, ThreadViews &, CellId);
/// Makes the thread's fresh event a debt, if it has one.
void publishDebt(Views &, ThreadViews &);
/// Precedes each event of a thread, at a cell or else at none.
void moveTo(ThreadViews &, CellId);
/// The thread comes to happen after a view, by an event at a cell or at none.
void acquire(ThreadViews &, const View &, CellId);

/// Drops the debts that can leave no event unordered.
void dropPaidDebts(Views &);

} // namespace fencepost::states

#endif
