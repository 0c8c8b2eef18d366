// Keeps the debts of a set of views.

#include "states/SeqCst.h"

namespace fencepost::states {

DebtSet uncoveredDebts(const ThreadViews &T, CellId Cell) {
  bool IsNear = Cell != CellId::None && T.NearCell == Cell;
  return T.Current.Owes & ~(T.Current.Covers & ~(IsNear ? T.NearCovers : 0));
}

DebtSet uncoveredDebts(const Views &All, const ThreadViews &T,
                       const Write &Source, bool IsNewest, bool Reads,
                       bool Writes) {
  if (All.Debts.empty())
    return 0;
  ThreadViews After = T;
  After.Current.Owes |= Reads ? Source.Released.Owes : 0;
  DebtSet Left = uncoveredDebts(After, Source.Cell);
  if (Writes || Source.IsSeqCst)
    Left &= ~Source.Precedes;
  for (size_t I = 0; Writes && IsNewest && I < All.Debts.size(); ++I)
    if (All.Debts[I] == Source.Cell)
      Left &= ~(1U << I);
  return Left;
}

static void cancelDebts(Views &All) {
  All.Debts.clear();
  All.forEachView([](View &V) { V.Owes = V.Covers = V.IsFresh = 0; });
  for (Write &W : All.Writes)
    W.Precedes = 0;
  for (ThreadViews &T : All.Threads) {
    T.NearCovers = 0;
    T.IsSeqCstNear = false;
    T.FreshAt = CellId::None;
  }
}

void makeSeqCst(Views &All, ThreadViews &T, CellId Cell, DebtSet Uncovered) {
  if (!Uncovered)
    cancelDebts(All);
  DebtSet Covered = T.Current.Owes & ~Uncovered;
  T.Current.Covers |= Covered;
  T.NearCovers &= ~Covered;
  T.Current.IsFresh = true;
  T.Released.IsFresh = false;
  T.FreshAt = Cell;
  T.IsSeqCstNear = Cell != CellId::None;
}

void publishDebt(Views &All, ThreadViews &T) {
  if (!T.Current.IsFresh)
    return;
  auto Debt = static_cast<DebtSet>(1U << All.Debts.size());
  All.Debts.push_back(T.FreshAt);
  T.Current.Owes |= Debt;
  T.Current.Covers |= Debt;
  T.Released.Covers |= T.Released.IsFresh ? Debt : 0;
  T.Current.IsFresh = T.Released.IsFresh = false;
  T.FreshAt = CellId::None;
}

void moveTo(ThreadViews &T, CellId Cell) {
  if (T.NearCell != Cell || Cell == CellId::None) {
    T.NearCovers = 0;
    T.IsSeqCstNear = false;
  }
  T.NearCell = Cell;
}

void acquire(ThreadViews &T, const View &Other, CellId Cell) {
  if (Cell != CellId::None)
    T.NearCovers |= Other.Covers & ~T.Current.Covers;
  // The thread's fresh event now stands for others too.
  if (Other.IsFresh) {
    T.Released.IsFresh = false;
    T.FreshAt = CellId::None;
  }
  T.Current.join(Other);
}

void dropPaidDebts(Views &All) {
  DebtSet Owed = 0, Paid = UINT16_MAX;
  std::vector<DebtSet *> Sets;
  All.forEachView([&](View &V) {
    Owed |= V.Owes;
    Sets.insert(Sets.end(), {&V.Owes, &V.Covers});
  });
  for (ThreadViews &T : All.Threads) {
    if (T.IsRunning)
      Paid &= T.Current.Covers & ~T.NearCovers;
    Sets.push_back(&T.NearCovers);
  }
  for (Write &W : All.Writes)
    Sets.push_back(&W.Precedes);

  // Debts that all sets agree on are as one.
  auto Compare = [&](unsigned A, unsigned B) {
    for (const DebtSet *Set : Sets)
      if (auto Order = (*Set >> A & 1) <=> (*Set >> B & 1); Order != 0)
        return Order;
    return All.Debts[A] <=> All.Debts[B];
  };
  std::vector<unsigned> Kept;
  for (unsigned I = 0; I < All.Debts.size(); ++I)
    if ((Owed & ~Paid) >> I & 1)
      Kept.push_back(I);
  std::ranges::sort(Kept,
                    [&](unsigned A, unsigned B) { return Compare(A, B) < 0; });
  auto Repeats = std::ranges::unique(
      Kept, [&](unsigned A, unsigned B) { return Compare(A, B) == 0; });
  Kept.erase(Repeats.begin(), Repeats.end());

  for (DebtSet *Set : Sets) {
    unsigned New = 0;
    for (size_t I = 0; *Set && I < Kept.size(); ++I)
      New |= (*Set >> Kept[I] & 1) << I;
    *Set = New;
  }
  std::vector<CellId> Debts;
  Debts.reserve(Kept.size());
  for (unsigned I : Kept)
    Debts.push_back(All.Debts[I]);
  All.Debts = std::move(Debts);
}

} // namespace fencepost::states
