// The debts of SeqCst.h, in a form that two paths can share.
//
// By the argument there, only one event makes another late: the last so far in
// the order S. An event that may be late is followed both ways, so each path
// has just that one debt. A mask has a bit for each place where it might lie,
// and says what holds on the paths where it does.

#ifndef FENCEPOST_STATES_DEBTS_H
#define FENCEPOST_STATES_DEBTS_H

#include "model/Model.h"

namespace fencepost::states {

/// A byte for fences, six for one cell each, and one for all other cells.
/// Within a byte the bit goes by the event's thread, which only keeps paths
/// apart.
using PlaceMask = uint64_t;
inline constexpr PlaceMask AtFences = 0xff, AtOtherCells = AtFences << 56;

constexpr PlaceMask placesOfSlot(unsigned Slot) {
  return 0x0101010101010101UL << Slot % 8;
}

/// How a later event stands to the debt.
struct Debt {
  PlaceMask Owed = 0; ///< It is in that event's porf prefix, and not covered.
  PlaceMask Uncovered = UINT64_MAX;

  bool operator==(const Debt &) const = default;
  /// For an event that comes after both.
  Debt with(Debt Other) const {
    return {(Owed & Other.Uncovered) | (Other.Owed & Uncovered),
            Uncovered & Other.Uncovered};
  }
  /// For one event, of which both are known.
  Debt also(Debt Other) const {
    return {Owed & Other.Owed, Uncovered & Other.Uncovered};
  }
  void meet(Debt Other) {
    Owed |= Other.Owed;
    Uncovered |= Other.Uncovered;
  }
};

/// What the reader of a write takes on.
struct WriteDebts {
  PlaceMask Carried = 0; ///< The debt is in the write's porf prefix.
  Debt ToFence;          ///< For a fence that the write happens before.
  Debt ToSeqCst;         ///< For a seq_cst read.

  bool operator==(const WriteDebts &) const = default;
  void meet(const WriteDebts &);
  /// What it says of places that are not possible makes no difference. The
  /// first leaves it the default where it can, and the second says the most.
  void normalise(PlaceMask Possible);
  WriteDebts within(PlaceMask Possible) const;
  template <typename F> void forEachDebt(F Visit) {
    Visit(ToFence);
    Visit(ToSeqCst);
  }
};

struct ThreadDebts {
  PlaceMask Carried = 0;
  Debt ForAccess, ForFence; ///< For its own next seq_cst event.
  /// The ToFence of its next write, if that releases and if it does not.
  Debt IfReleased, IfRelaxed;

  bool operator==(const ThreadDebts &) const = default;
  void meet(const ThreadDebts &);
  template <typename F> void forEachDebt(F Visit) {
    for (Debt *Each : {&ForAccess, &ForFence, &IfReleased, &IfRelaxed})
      Visit(*Each);
  }

  void read(const WriteDebts &, Order);
  void fence(Order);
  /// Comes after all that another thread has done, by starting or joining.
  void follow(const ThreadDebts &);
};

struct Summary;

/// Where the debt may lie, if any thread can still come to owe it.
PlaceMask possiblePlaces(const Summary &);
/// The event that a thread is making is late, so the debt is one that it owes.
void narrowDebts(Summary &, PlaceMask Owed);
/// It is on time, and takes the place of the debt.
void replaceDebt(Summary &, unsigned Slot, PlaceMask Places);
/// Gives each of two threads the other's places.
void swapPlaces(Summary &, unsigned Slot, unsigned Other);

} // namespace fencepost::states

#endif
