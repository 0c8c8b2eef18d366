// seq_cst among views, without proving too much.
//
// The machine makes each seq_cst event see those that it ran before. That alone
// would be stronger than RC11, whose order of them, psc, may run against
// program order and reads-from, which the machine must follow. So it tracks
// where that could happen. A seq_cst event that another thread may come to have
// in its porf prefix is a *debt*. A thread *owes* the debts in its porf prefix,
// and *covers* those that are sure to precede its next seq_cst event. If it
// covers all that it owes, that event is *on time*: it sees all before it, and
// cancels every debt. If not, it may be *late*, and need see nothing.
//
// No execution is lost. Extend its psc to a total order S, and run it so: any
// enabled event that is not seq_cst, and else the enabled one that is first in
// S. Let g be the last in S of the events run so far, and say that the next, e,
// precedes it. When g was run, e was not enabled, so a seq_cst event in e's
// porf prefix was. That has been run and is not before g in S, so it is g.
// Hence e owes g, and cannot cover it. By the same argument no event since g
// was on time and cancelled it. So e is taken to be late, and an event that is
// on time follows in S all that was run before it.
//
// A debt is covered by a later seq_cst event of the thread itself, and by these
// edges of psc: from a write to a seq_cst read of it, from an access to a later
// write of its cell, and sb;hb;sb where neither sb stays at one cell.

#ifndef FENCEPOST_STATES_SEQCST_H
#define FENCEPOST_STATES_SEQCST_H

#include "states/Views.h"

namespace fencepost::states {

/// The debts that a thread's own past leaves uncovered, for an access to a cell
/// or else a fence.
DebtSet uncoveredDebts(const ThreadViews &, CellId);
/// Those that a seq_cst access leaves so. With none it is on time.
DebtSet uncoveredDebts(const Views &, const ThreadViews &, const Write &Source,
                       bool IsNewest, bool Reads, bool Writes);

/// The thread makes a seq_cst event that leaves these debts uncovered. It stays
/// *fresh* until the thread writes something by which another could owe it.
void makeSeqCst(Views &, ThreadViews &, CellId, DebtSet Uncovered);
/// Makes the thread's fresh event a debt, if it has one.
void publishDebt(Views &, ThreadViews &);
/// Precedes each event of a thread, at a cell or else at none.
void moveTo(ThreadViews &, CellId);
/// The thread comes to happen after a view, by an event at a cell or at none.
void acquire(ThreadViews &, const View &, CellId);

/// Drops the debts that can make no event late.
void dropPaidDebts(Views &);

} // namespace fencepost::states

#endif
