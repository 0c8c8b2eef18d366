// RC11's accesses and fences as changes to what is pending.
//
// Each view has every old value that its holder could read. So a view that
// lacks a value lies beyond all writes of it, and is not affected by a write
// that is placed right after one.

#include "states/SummarySteps.h"

namespace fencepost::states {
namespace {

/// Each may cost an offer in each thread of each summary.
constexpr size_t MostOldValues = 1000;
constexpr uint32_t NoItem = UINT32_MAX;

void setOffer(ThreadSummary &T, Offer New) {
  auto Place = std::ranges::lower_bound(T.Offers, New.Item, {}, &Offer::Item);
  if (Place != T.Offers.end() && Place->Item == New.Item)
    *Place = New;
  else
    T.Offers.insert(Place, New);
}

} // namespace

const Summary &SummarySteps::peek(ViewsId Id) {
  if (SeenId != Id)
    Table.get(Id, Seen);
  SeenId = Id;
  return Seen;
}

uint32_t SummarySteps::itemOf(CellId Cell, Value Val, bool IsOpen) {
  auto [Entry, IsNew] =
      ItemsByValue.try_emplace({Cell, Val, IsOpen}, Olds.size());
  if (IsNew) {
    Olds.push_back({Val, IsOpen, Sets.of({&Entry->second, 1})});
    valuesOf(Cell) = Sets.unite(valuesOf(Cell), Olds.back().Itself);
  }
  return Entry->second;
}

template <typename F>
void SummarySteps::addOld(uint32_t Item, CellId Cell, Pending Released,
                          SetId Later, F Precedes) {
  auto Extend = [&](SetId &Values, uint32_t Offered = NoItem) {
    if (Precedes(Values, Offered))
      Values = Sets.unite(Values, Olds[Item].Itself);
  };
  for (ThreadSummary &T : Work.Threads) {
    bool Gains = T.KeepsOffers && Precedes(T.Current.Values, NoItem);
    bool Had = Sets.has(T.Current.Values, Item);
    Pending New = Table.intersect(Released, T.Current);
    for (Offer &Each : T.Offers)
      Extend(Each.Then.Values, Each.Item);
    Extend(T.Current.Values);
    Extend(T.Acquirable.Values);
    Extend(T.Released.Values);
    Extend(T.Fenced);
    if (!Gains)
      continue;
    New.Values = Sets.unite(Sets.subtract(New.Values, valuesOf(Cell)), Later);
    setOffer(T, {Item, Had ? Table.unite(New, T.offerOf(Item)) : New});
  }
  for (CellSummary &C : Work.Cells)
    Extend(C.Released.Values);
  Extend(Work.OfFences);
  Extend(Work.OfSeqCstWrites);
}

void SummarySteps::read(const ViewStep &Step) {
  ThreadSummary &T = Work.Threads[Step.Slot - 1];
  const CellSummary &C = Work.cell(Step.Cell);
  T.Debts.read(Step.Age ? C.Older : C.Newest, Step.Ordering);
  Pending Source = C.Released;
  SetId Passed = valuesOf(Step.Cell);
  if (Step.Age) {
    Source = T.offerOf(Step.Age - 1);
    Source.Values = Sets.unite(Source.Values, Olds[Step.Age - 1].Itself);
    Passed = Sets.subtract(Passed, Source.Values);
  }
  T.Current.Values = Sets.subtract(T.Current.Values, Passed);
  Pending &Into = acquires(Step.Ordering) ? T.Current : T.Acquirable;
  Into = Table.intersect(Into, Source);
}

void SummarySteps::writeNewest(const ViewStep &Step) {
  uint32_t Item = itemOf(Step.Cell, Step.Old, !Step.Reads);
  addOld(Item, Step.Cell, Work.cell(Step.Cell).Released, SetId::Empty,
         [](SetId, uint32_t) { return true; });
  SetId &Own = Work.Threads[Step.Slot - 1].Current.Values;
  Own = Sets.subtract(Own, valuesOf(Step.Cell));
  if (Step.Ordering == Order::SeqCst)
    Work.OfSeqCstWrites =
        Sets.subtract(Work.OfSeqCstWrites, valuesOf(Step.Cell));
}

// An offer includes its thread's own view, so an update here is taken to end
// the release sequence.
void SummarySteps::writeOlder(const ViewStep &Step, Pending Released) {
  ThreadSummary &T = Work.Threads[Step.Slot - 1];
  uint32_t Source = Step.Age - 1, Item = itemOf(Step.Cell, Step.New, true);
  SetId Later = Sets.intersect(T.offerOf(Source).Values, valuesOf(Step.Cell));
  addOld(Item, Step.Cell, Released, Later, [&](SetId Values, uint32_t Offered) {
    return Offered == Source || Sets.has(Values, Source);
  });
  SetId Passed =
      Sets.subtract(valuesOf(Step.Cell), Sets.unite(Later, Olds[Item].Itself));
  T.Current.Values = Sets.subtract(T.Current.Values, Passed);
  if (Step.Ordering == Order::SeqCst)
    Work.OfSeqCstWrites = Sets.subtract(Work.OfSeqCstWrites, Passed);
}

void SummarySteps::write(const ViewStep &Step, bool IsOnTime) {
  const ThreadSummary &T = Work.Threads[Step.Slot - 1];
  CellSummary &C = Work.cell(Step.Cell);
  bool Releases = releases(Step.Ordering);
  Pending Released = Step.ReleasesNothing ? Pending{}
                     : Releases           ? T.Current
                                          : T.Released;

  Debt Bare{T.Debts.Carried};
  WriteDebts New{.Carried = T.Debts.Carried, .ToFence = Bare, .ToSeqCst = Bare};
  if (Step.Ordering == Order::SeqCst && !Step.ReleasesNothing)
    New.ToSeqCst = T.Debts.ForAccess;
  if (!IsOnTime && !Step.ReleasesNothing)
    New.ToFence = Releases ? T.Debts.IfReleased : T.Debts.IfRelaxed;
  if (Step.Age) {
    C.Older.meet(New);
    return writeOlder(Step, Released);
  }

  if (Step.Reads) {
    Released = Table.intersect(Released, C.Released);
    New.ToFence = New.ToFence.with(C.Newest.ToFence);
  }
  if (Step.History != NoHistory) {
    C.Older.meet(C.Newest);
    writeNewest(Step);
  }
  C.Released = {Sets.subtract(Released.Values, valuesOf(Step.Cell)),
                Released.Accesses};
  C.Newest = New;
}

PlaceMask SummarySteps::placesOf(CellId Cell) {
  size_t Index = std::ranges::find(SeqCstCells, Cell) - SeqCstCells.begin();
  PlaceMask Places = AtFences << 8 * (Index + 1);
  if (Index == SeqCstCells.size() && Places != AtOtherCells)
    SeqCstCells.push_back(Cell);
  return Places;
}

template <typename F>
void SummarySteps::orderEvent(unsigned Slot, PlaceMask Place, PlaceMask Owed,
                              bool MayBeOnTime, F Finish) {
  if (Owed) {
    if (MayBeOnTime)
      Spare = Work;
    narrowDebts(Work, Owed);
    Finish(false);
    if (!MayBeOnTime)
      return;
    std::swap(Work, Spare);
  }
  replaceDebt(Work, Slot, Place);
  Finish(true);
  if (Owed)
    Table.meet(Work, Spare);
}

// Of two fences one sees what the other had, but a meet forgets which. An
// access that uses an old value shows it again: the thread's fence comes before
// each that lies beyond the value.
void SummarySteps::orderFences(unsigned Slot, uint32_t Item) {
  SetId Earlier = Work.Threads[Slot - 1].Fenced;
  for (ThreadSummary &T : Work.Threads)
    if (!Sets.has(T.Fenced, Item))
      for (SetId *Values : {&T.Fenced, &T.Current.Values, &T.Released.Values})
        *Values = Sets.intersect(*Values, Earlier);
}

void SummarySteps::access(const ViewStep &Step, ViewOutcome &Out) {
  if (Step.Age)
    orderFences(Step.Slot, Step.Age - 1);
  const ThreadDebts &Debts = Work.Threads[Step.Slot - 1].Debts;
  Out.WasInDebt = Debts.ForAccess.Owed;
  if (Step.Reads)
    read(Step);
  auto Finish = [&](bool IsOnTime) {
    if (Step.Writes)
      write(Step, IsOnTime);
  };
  if (Step.Ordering != Order::SeqCst)
    return Finish(false);
  // A write that goes last follows every access to its cell.
  PlaceMask Here = placesOf(Step.Cell);
  PlaceMask Owed = Debts.ForAccess.Owed &
                   ~(Step.Writes && !Step.Age ? Here & ~AtOtherCells : 0);
  Out.WasLate = Owed;
  orderEvent(Step.Slot, Here, Owed,
             !Step.Age || Sets.has(Work.OfSeqCstWrites, Step.Age - 1), Finish);
}

// A fence makes later events see what earlier seq_cst ones had. That is
// coherence, and no synchronisation, so it leaves the accesses pending.
void SummarySteps::fence(const ViewStep &Step, ViewOutcome &Out) {
  ThreadSummary &Before = Work.Threads[Step.Slot - 1];
  if (acquires(Step.Ordering))
    Before.Current = Table.intersect(Before.Current, Before.Acquirable);
  auto Finish = [&](bool IsOnTime) {
    ThreadSummary &T = Work.Threads[Step.Slot - 1];
    T.Debts.fence(Step.Ordering);
    if (IsOnTime)
      T.Current.Values = Sets.intersect(
          T.Current.Values, Sets.intersect(Work.OfFences, Work.OfSeqCstWrites));
    if (Step.Ordering == Order::SeqCst) {
      Work.OfFences = Sets.intersect(Work.OfFences, T.Current.Values);
      T.Fenced = T.Current.Values;
    }
    if (releases(Step.Ordering))
      T.Released = T.Current;
  };
  if (Step.Ordering != Order::SeqCst)
    return Finish(false);
  Out.WasLate = Out.WasInDebt = Before.Debts.ForFence.Owed;
  orderEvent(Step.Slot, AtFences, Before.Debts.ForFence.Owed, true, Finish);
}

void SummarySteps::forget(CellId Cell) {
  auto Remove = [&](SetId &Values) {
    Values = Sets.subtract(Values, valuesOf(Cell));
  };
  Work.forEachView([&](Pending &View) { Remove(View.Values); });
  Work.forEachOffer([&](Offer &Each) { Remove(Each.Then.Values); });
  for (ThreadSummary &T : Work.Threads)
    Remove(T.Fenced);
  Remove(Work.OfFences);
  Remove(Work.OfSeqCstWrites);
  Work.cell(Cell) = {Cell};
}

bool SummarySteps::addMarks(unsigned Slot, uint32_t List) {
  if (!List)
    return true;
  for (Address Word : Accesses.wordsEndedBy(Slot, List))
    for (CellId Cell : Cells(Word))
      forget(Cell);
  return Accesses.add(Work, Slot, List);
}

ViewOutcome SummarySteps::compute(const ViewStep &Step) {
  if (Olds.size() > MostOldValues)
    return {.Ends = ViewOutcome::Undecided};
  if (Step.Kind == ViewStep::Reset)
    Work = {};
  Work.Threads.resize(
      std::max<size_t>({Work.Threads.size(), Step.Slot, Step.Other}));
  if (Step.Kind == ViewStep::Reset ||
      (Step.Kind != ViewStep::Start && !Work.Threads[Step.Slot - 1].exists())) {
    constexpr Debt None{0, 0};
    Work.Threads[Step.Slot - 1] = {.Current = {SetId::Empty, SetId::Empty},
                                   .Debts = {0, None, None, None, None}};
  }
  if (!addMarks(Step.Slot, Step.OwnMark))
    return {.Ends = ViewOutcome::Race};

  ViewOutcome Out;
  if (Step.Kind == ViewStep::Access) {
    access(Step, Out);
  } else if (Step.Kind == ViewStep::Fence) {
    fence(Step, Out);
  } else if (Step.Kind == ViewStep::Start || Step.Kind == ViewStep::Join) {
    ThreadSummary &T = Work.Threads[Step.Slot - 1],
                  &Other = Work.Threads[Step.Other - 1];
    T.Current = Table.intersect(T.Current, Other.Current);
    T.Debts.follow(Other.Debts);
    if (Step.Kind == ViewStep::Join)
      Other = {};
    else
      T.Offers = Other.Offers;
  }
  if (!addMarks(Step.Slot, Step.RunMarks))
    return {.Ends = ViewOutcome::Race};

  ThreadSummary &T = Work.Threads[Step.Slot - 1];
  bool Rests = Step.JoinsNext || Step.Kind == ViewStep::Finish;
  T.KeepsOffers = Keeps.Fine && !Rests;
  if (!Keeps.Fine) {
    T.Released = {};
    T.Fenced = SetId::All;
  }
  if (Step.Kind == ViewStep::Finish)
    T = {.Current = T.Current, .Debts = T.Debts};
  if (Rests && !Keeps.Joins)
    T = {};
  Out.To = Table.intern(Work);
  return Out;
}

ViewOutcome SummarySteps::after(ViewsId From, const ViewStep &Step) {
  return Cache.lookUp(From, Step, [&] {
    Work = peek(From);
    return compute(Step);
  });
}

ViewsId SummarySteps::meet(ViewsId One, ViewsId Other) {
  if (One == Other)
    return One;
  return Cache
      .lookUp(One, Other,
              [&] {
                Table.get(One, Work);
                Table.get(Other, Spare);
                Table.meet(Work, Spare);
                return ViewOutcome{Table.intern(Work)};
              })
      .To;
}

ViewsId SummarySteps::meetSwapped(ViewsId From, uint8_t Slot, uint8_t Other) {
  return Cache
      .lookUp(From, {.Slot = Slot, .Other = Other, .Kind = ViewStep::Swap},
              [&] {
                Spare = Work = peek(From);
                std::swap(Spare.Threads[Slot - 1], Spare.Threads[Other - 1]);
                Accesses.swap(Spare, Slot, Other);
                swapPlaces(Spare, Slot, Other);
                Table.meet(Work, Spare);
                return ViewOutcome{Table.intern(Work)};
              })
      .To;
}

} // namespace fencepost::states
