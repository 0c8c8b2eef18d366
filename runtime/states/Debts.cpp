// Passes debts along the edges of psc.

#include "states/Debts.h"

#include "states/Summary.h"

namespace fencepost::states {
namespace {

/// Keeps what covers a debt at some places, and covers none at the others.
Debt onlyAt(PlaceMask Places, Debt Given, PlaceMask Carried) {
  return {(Given.Owed & Places) | (Carried & ~Places),
          Given.Uncovered | ~Places};
}

template <typename F> void forEachMask(Summary &All, F Visit) {
  auto VisitAll = [&Visit](auto &Debts) {
    Visit(Debts.Carried);
    Debts.forEachDebt([&Visit](Debt &Each) {
      Visit(Each.Owed);
      if (Each.Uncovered != UINT64_MAX)
        Visit(Each.Uncovered);
    });
  };
  for (ThreadSummary &T : All.Threads)
    VisitAll(T.Debts);
  for (CellSummary &C : All.Cells) {
    VisitAll(C.Newest);
    VisitAll(C.Older);
  }
}

} // namespace

void WriteDebts::normalise(PlaceMask Possible) {
  forEachDebt([Possible](Debt &Each) {
    Each.Uncovered =
        Possible & ~Each.Uncovered ? Each.Uncovered & Possible : UINT64_MAX;
  });
}

WriteDebts WriteDebts::within(PlaceMask Possible) const {
  WriteDebts Narrow = *this;
  Narrow.forEachDebt([Possible](Debt &Each) { Each.Uncovered &= Possible; });
  return Narrow;
}

void WriteDebts::meet(const WriteDebts &Other) {
  Carried |= Other.Carried;
  ToFence.meet(Other.ToFence);
  ToSeqCst.meet(Other.ToSeqCst);
}

void ThreadDebts::meet(const ThreadDebts &Other) {
  Carried |= Other.Carried;
  ForAccess.meet(Other.ForAccess);
  ForFence.meet(Other.ForFence);
  IfReleased.meet(Other.IfReleased);
  IfRelaxed.meet(Other.IfRelaxed);
}

// ToFence covers a fence only by happens-before, so that covers it for a
// seq_cst access too. An acquiring read of a seq_cst write follows it by
// hb|loc.
void ThreadDebts::read(const WriteDebts &Source, Order Ordering) {
  Debt Bare{Source.Carried}, ToFence = Source.ToFence, ToAccess = Bare;
  if (acquires(Ordering)) {
    ToAccess = onlyAt(AtFences, ToFence, Source.Carried);
    ToFence = ToFence.also(onlyAt(~AtFences, Source.ToSeqCst, Source.Carried));
  }
  if (Ordering == Order::SeqCst)
    ToAccess = ToAccess.also(Source.ToSeqCst);
  Carried |= Source.Carried;
  ForAccess = ForAccess.with(ToAccess);
  ForFence = ForFence.with(ToFence);
  IfReleased = IfReleased.with(acquires(Ordering) ? ToFence : Bare);
  IfRelaxed = IfRelaxed.with(Bare);
}

void ThreadDebts::fence(Order Ordering) {
  if (acquires(Ordering)) {
    IfReleased = ForFence;
    ForAccess = ForAccess.also(onlyAt(AtFences, ForFence, Carried));
  }
  if (releases(Ordering))
    IfRelaxed = IfReleased;
}

void ThreadDebts::follow(const ThreadDebts &Other) {
  Carried |= Other.Carried;
  ForAccess = ForAccess.with(Other.ForAccess);
  ForFence = ForFence.with(Other.IfReleased);
  IfReleased = IfReleased.with(Other.IfReleased);
  IfRelaxed = IfRelaxed.with({Other.Carried});
}

PlaceMask possiblePlaces(const Summary &All) {
  PlaceMask Places = 0;
  for (const ThreadSummary &T : All.Threads)
    if (T.exists())
      Places |= T.Debts.Carried | T.Debts.ForAccess.Uncovered;
  return Places;
}

void narrowDebts(Summary &All, PlaceMask Owed) {
  forEachMask(All, [Owed](PlaceMask &Places) { Places &= Owed; });
}

void replaceDebt(Summary &All, unsigned Slot, PlaceMask Places) {
  PlaceMask New = Places & placesOfSlot(Slot);
  Debt Open{0, New}, Covered{0, 0};
  for (ThreadSummary &T : All.Threads)
    if (T.exists())
      T.Debts = {0, Open, Open, Open, Open};
  All.Threads[Slot - 1].Debts = {New, Covered, Covered, Covered, {New, New}};
  for (CellSummary &C : All.Cells)
    C.Newest = C.Older = {};
}

void swapPlaces(Summary &All, unsigned Slot, unsigned Other) {
  forEachMask(All, [=](PlaceMask &Places) {
    PlaceMask Differ =
        (Places >> Slot % 8 ^ Places >> Other % 8) & placesOfSlot(0);
    Places ^= Differ << Slot % 8 | Differ << Other % 8;
  });
}

} // namespace fencepost::states
