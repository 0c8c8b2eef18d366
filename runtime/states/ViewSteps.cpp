// RC11's accesses and fences as changes to views, with the release sequences of
// C++20: a release continues only through read-modify-writes.

#include "states/ViewSteps.h"

#include "states/SeqCst.h"

#include <utility>

namespace fencepost::states {
namespace {

// Each leaves room for what one step can add.
constexpr size_t MostGroups = 61, MostDebts = 15;
constexpr uint8_t MostBlocks = 250;

} // namespace

const Views &ViewSteps::peek(ViewsId Id) {
  if (SeenId != Id)
    Table.get(Id, Seen);
  SeenId = Id;
  return Seen;
}

Write ViewSteps::makeWrite(const ViewStep &Step, const Write &Source) {
  bool IsSeqCst = Step.Ordering == Order::SeqCst;
  ThreadViews &T = Work.Threads[Step.Slot - 1];
  bool Releases = releases(Step.Ordering) && !Step.ReleasesNothing;
  // Without a debt, each reader must be sure to cover the fresh event.
  bool PassesFresh =
      !IsSeqCst && Releases && !Step.HasOtherThanAcquire && !T.IsSeqCstNear;
  if (IsSeqCst ? Step.HasWeakReader : !PassesFresh)
    publishDebt(Work, T);

  Write New{.Val = Step.New,
            .Cell = Step.Cell,
            .History = Step.History,
            .IsSeqCst = IsSeqCst,
            .Precedes = IsSeqCst ? static_cast<DebtSet>(T.Current.Covers &
                                                        ~T.NearCovers)
                                 : Source.Precedes};
  if (!Step.ReleasesNothing)
    New.Released = Releases ? T.Current : T.Released;
  New.Released.Owes = T.Current.Owes;
  New.Released.IsFresh &= PassesFresh;
  if (Releases && T.IsSeqCstNear)
    New.Released.Covers = 0;
  if (Step.Reads)
    New.Released.join(Source.Released);
  return New;
}

void ViewSteps::access(const ViewStep &Step, ViewOutcome &Out) {
  ThreadViews &T = Work.Threads[Step.Slot - 1];
  std::span<Write> All = Work.ensureWritesTo(Step.Cell, Step.History);
  const Write &Source = All[All.size() - 1 - Step.Age];
  moveTo(T, Step.Cell);
  bool IsSeqCst = Step.Ordering == Order::SeqCst;
  DebtSet Uncovered = 0;
  if (IsSeqCst) {
    Uncovered =
        uncoveredDebts(Work, T, Source, !Step.Age, Step.Reads, Step.Writes);
    Out.WasLate = Uncovered;
    Out.WasInDebt = uncoveredDebts(T, Step.Cell);
  }
  if (Step.Reads) {
    T.Current.Owes |= Source.Released.Owes;
    if (acquires(Step.Ordering))
      acquire(T, Source.Released, Step.Cell);
    else
      T.Acquirable.join(Source.Released);
  }
  if (IsSeqCst)
    makeSeqCst(Work, T, Step.Cell, Uncovered);

  uint8_t Block = Source.Block;
  if (All.back().Block > MostBlocks)
    Out.Ends = ViewOutcome::Undecided;
  if (Step.Writes)
    Block =
        Work.insertAfter(Source, makeWrite(Step, Source), Step.Reads, Step.Old);
  if (Step.History == NoHistory)
    return;
  uint8_t &Own = T.Current.Blocks[Step.History];
  Own = std::max(Own, Block);
  if (uint8_t &Last = Work.OfSeqCstWrites.Blocks[Step.History];
      IsSeqCst && Step.Writes)
    Last = std::max(Last, Block);
}

// A fence makes later events see what earlier seq_cst ones had. That is
// coherence, and no synchronisation, so it brings no marks.
void ViewSteps::fence(const ViewStep &Step, ViewOutcome &Out) {
  ThreadViews &T = Work.Threads[Step.Slot - 1];
  moveTo(T, CellId::None);
  if (acquires(Step.Ordering))
    acquire(T, std::exchange(T.Acquirable, {}), CellId::None);
  if (Step.Ordering == Order::SeqCst) {
    DebtSet Uncovered = uncoveredDebts(T, CellId::None);
    Out.WasLate = Out.WasInDebt = Uncovered;
    if (!Uncovered) {
      T.Current.joinBlocks(Work.OfFences);
      T.Current.joinBlocks(Work.OfSeqCstWrites);
    }
    Work.OfFences.joinBlocks(T.Current);
    makeSeqCst(Work, T, CellId::None, Uncovered);
  }
  if (releases(Step.Ordering))
    T.Released = T.Current;
}

/// Removes what can make no difference, so that more states are equal.
void ViewSteps::tidy() {
  HistorySet OfJoiners = 0;
  for (const ThreadViews &T : Work.Threads)
    if (T.Wants.Joins)
      OfJoiners |= T.Wants.any();
  for (ThreadViews &T : Work.Threads) {
    T.Released.Owes = 0;
    if (T.Wants.Acquires)
      T.Acquirable.join(T.Current);
    else
      T.Acquirable = {};
    T.Acquirable.Owes = T.Acquirable.IsFresh = 0;
    for (unsigned I = 0; !T.IsRunning && I < MostHistories; ++I)
      if (!(OfJoiners >> I & 1))
        T.Current.Blocks[I] = 0;
  }
  Work.shortenHistories();
  if (!Work.Groups.empty())
    Marks.regroup(Work);
  if (!Work.Debts.empty())
    dropPaidDebts(Work);
  for (ThreadViews &T : Work.Threads)
    if (!T.NearCovers && !T.IsSeqCstNear)
      T.NearCell = CellId::None;
}

ViewOutcome ViewSteps::compute(const ViewStep &Step) {
  if (Step.Kind == ViewStep::Reset)
    Work = {};
  if (Work.Groups.size() > MostGroups || Work.Debts.size() > MostDebts)
    return {.Ends = ViewOutcome::Undecided};
  Work.Threads.resize(std::max<size_t>(Work.Threads.size(), Step.Slot));
  ThreadViews &T = Work.Threads[Step.Slot - 1];
  T.IsRunning = true;
  ViewOutcome Out;
  if (!Marks.add(Work, T, Step.OwnMark))
    return {.Ends = ViewOutcome::Race};

  if (Step.Kind == ViewStep::Access) {
    access(Step, Out);
  } else if (Step.Kind == ViewStep::Fence) {
    fence(Step, Out);
  } else if (Step.Kind == ViewStep::Start || Step.Kind == ViewStep::Join) {
    ThreadViews &Other = Work.Threads[Step.Other - 1];
    moveTo(T, CellId::None);
    moveTo(Other, CellId::None);
    acquire(T, Other.Current, CellId::None);
    if (Step.Kind == ViewStep::Join)
      Other = {};
  } else if (Step.Kind == ViewStep::Finish) {
    T = {.Current = T.Current};
  }

  if (!Marks.add(Work, T, Step.RunMarks))
    return {.Ends = ViewOutcome::Race};
  Marks.get(Step.RunMarks, Scratch);
  for (const Mark &Each : Scratch)
    if (Each.IsGone)
      for (CellId Cell : Cells(Each.Word))
        Work.forget(Cell);
  T.Wants = AllNeeds[Step.Wants];
  tidy();
  Out.To = Table.intern(Work);
  return Out;
}

ViewOutcome ViewSteps::after(ViewsId From, const ViewStep &Step) {
  return Cache.lookUp(From, Step, [&] {
    Work = peek(From);
    Spent += 32 + 6 * (Work.Writes.size() + Work.Threads.size());
    return compute(Step);
  });
}

} // namespace fencepost::states
