// Lists and applies the moves of a state under rc11.

#include "states/ViewMachine.h"

#include "states/SeqCst.h"

namespace fencepost::states {
namespace {

Order orderOf(const Operation &Op, const Move &M) {
  return Op.Kind == OpKind::Update && !M.Reply.Wrote ? Op.FailureOrdering
                                                     : Op.Ordering;
}

} // namespace

ViewMachine::Pass::Pass(Foresight &Sight)
    : Steps(Marks, Sight.allNeeds(),
            [&Sight](Address Word) { return Sight.cellsOfWord(Word); }) {}

ViewMachine::ViewMachine(Program &Subject, const Settings &How)
    : Machine(Subject, How, /*InFlight=*/false), This(std::in_place, Sight) {}

bool ViewMachine::revise() {
  if (!Sight.revise())
    return false;
  EarlierWork += This->Steps.work();
  This.emplace(Sight);
  return true;
}

uint64_t ViewMachine::work() const {
  return Machine::work() + EarlierWork + This->Steps.work();
}

size_t ViewMachine::bytes() const {
  return Machine::bytes() + This->Marks.bytes() + This->Steps.bytes() +
         This->Pairs.bytes() + 64 * Threads.size();
}

ViewMachine::Shared ViewMachine::partsOf(const State &S) const {
  uint64_t Both = S.Parts[0] ? This->Pairs[S.Parts[0]][0] : 0;
  return {static_cast<MemoryId>(Both >> 32), static_cast<ViewsId>(Both)};
}

void ViewMachine::setParts(State &S, Shared Both) {
  S.Parts[0] = This->Pairs.intern(
      std::array{uint64_t{raw(Both.Content)} << 32 | raw(Both.Seen)});
}

void ViewMachine::listVariants(const Operation &Op, Move M, bool IsLinked,
                               std::vector<Move> &Out) {
  if (Op.Kind == OpKind::Store) {
    M.Does = {.Does = Effect::Write, .New = Op.A};
    M.Reply = {.Wrote = true};
    return Out.push_back(M);
  }
  if (Op.Kind == OpKind::Load ||
      ((Op.Flags & Operation::Conditional) && !IsLinked)) {
    M.Does.Does = Effect::Read;
    return Out.push_back(M);
  }
  for (M.Does.More = true; M.Does.More; ++M.Reply.Variant) {
    M.Does = Op.Apply(Op, M.Reply.Old, M.Reply.Variant);
    M.Reply.Wrote = M.Does.Does == Effect::Write;
    if (M.Does.Does != Effect::Sleep)
      Out.push_back(M);
  }
}

void ViewMachine::listAccess(const State &S, Shared Common, unsigned Slot,
                             std::vector<Move> &Out) {
  const Processor &P = processor(S, Slot);
  const LocalState &L = Threads[P.At];
  const Operation &Op = L.Next;
  if (L.IsMortal && !isAlive(Common.Content, Op))
    return Out.push_back({.Slot = Slot, .CellIsDead = true});
  Move Newest{.Slot = Slot, .Reply = {.Old = readNext(Common.Content, L)}};
  CellId Cell = L.IsAlone ? CellId::None : Sight.cellOf(P.At);
  uint8_t History = Sight.planOf(Cell).History;
  auto HoldsLink = [&](Value Old) {
    return P.Link == Op.Cell && P.Linked == Old;
  };
  if (History == NoHistory)
    return listVariants(Op, Newest, HoldsLink(Newest.Reply.Old), Out);

  const Views &All = This->Steps.peek(Common.Seen);
  const ThreadViews &Own = All.Threads[Slot - 1];
  std::span<const Write> Writes = All.writesTo(Cell);
  // The write that a load-linked read is in the thread's block, if the link
  // holds.
  uint8_t Position = Own.Current.Blocks[History];
  listVariants(Op, Newest,
               HoldsLink(Newest.Reply.Old) &&
                   (Writes.empty() || Writes.back().Block == Position),
               Out);
  for (uint16_t Age = 1; Age < static_cast<uint16_t>(Writes.size()); ++Age) {
    const Write &Source = Writes[Writes.size() - 1 - Age];
    if (Source.Block < Position)
      break;
    auto First = static_cast<ptrdiff_t>(Out.size());
    listVariants(Op, {.Slot = Slot, .Reply = {.Old = Source.Val}, .Age = Age},
                 HoldsLink(Source.Val) && Source.Block == Position, Out);
    auto IsForbidden = [&](const Move &M) {
      return (M.Reply.Wrote && !Source.IsOpen) ||
             (orderOf(Op, M) == Order::SeqCst &&
              Source.Block < All.OfOrderedWrites.Blocks[History] &&
              isOrdered(All, Own, Source, false, Op.Kind != OpKind::Store,
                        M.Reply.Wrote));
    };
    Out.erase(std::remove_if(Out.begin() + First, Out.end(), IsForbidden),
              Out.end());
  }
}

void ViewMachine::listOperation(const State &S, Shared Common, unsigned Slot,
                                std::vector<Move> &Out) {
  OpKind Kind = local(S, Slot).Next.Kind;
  if (Kind <= OpKind::Update)
    listAccess(S, Common, Slot, Out);
  else if (Kind < OpKind::Wait)
    listWithoutCell(S, Slot, Out);
}

// To finish and to join commute with every other move, cannot be disabled, and
// lie on no cycle, so it is enough to do them first.
uint8_t ViewMachine::listMoves(const State &S, std::vector<Move> &Out) {
  Out.clear();
  Shared Common = partsOf(S);
  uint8_t Flags = 0;
  unsigned Only = 0;
  for (unsigned Slot : SlotsByThread) {
    const LocalState &L = local(S, Slot);
    Flags |= flagsOf(S, Slot);
    if (L.InBlock ||
        (!Only && How.PartialOrder &&
         (L.Next.Kind == OpKind::Finish ||
          (L.Next.Kind == OpKind::Join && hasFinished(S, L.Next.A)))))
      Only = Slot;
  }
  for (unsigned Slot : SlotsByThread)
    if (!Only || Slot == Only)
      listOperation(S, Common, Slot, Out);
  return Flags | (Only ? Reduced : 0);
}

uint32_t ViewMachine::marksOfAccess(LocalStateId Id, unsigned Slot,
                                    bool Writes) {
  std::vector<uint32_t> &Known = This->OwnMarks;
  size_t Index = size_t{2} * raw(Id) + Writes;
  if (Index >= Known.size())
    Known.resize(2 * Threads.size());
  if (Known[Index])
    return Known[Index] - 1;
  const Operation &Op = Threads[Id].Next;
  Scratch.clear();
  forEachPiece(Op.Cell, Op.Size, [&](Address A, size_t Size) {
    Mark New{wordOf(A)};
    (Writes ? New.AtomicWritten : New.AtomicRead) = maskOf(A, Size);
    Sight.noteMark(Slot, New);
    if (Sight.isContended(New.Word))
      Scratch.push_back(New);
  });
  Known[Index] = This->Marks.intern(Scratch) + 1;
  return Known[Index] - 1;
}

uint32_t ViewMachine::marksOfRun(FootprintId Touched, unsigned Slot) {
  if (Touched == FootprintId::Empty)
    return 0;
  auto [Entry, IsNew] =
      This->RunMarks.try_emplace(uint64_t{raw(Touched)} << 8 | Slot);
  if (!IsNew)
    return Entry->second;
  Scratch.clear();
  Threads.forEachTouch(Touched, [&](const Touch &T) {
    Mark New{.Word = T.Word,
             .Read = T.Read,
             .Written = static_cast<ByteMask>(T.Written | T.Freed),
             .IsGone = T.IsGone};
    Sight.noteMark(Slot, New);
    if (Sight.isContended(T.Word))
      Scratch.push_back(New);
  });
  return Entry->second = This->Marks.intern(Scratch);
}

bool ViewMachine::giveUp(const char *Reason, LocalStateId At) {
  Why = {Halt::Limit,
         {},
         CannotDecide + std::string(Reason),
         At > LocalStateId::Exited ? Subject.locationOf(Threads.restore(At))
                                   : Location{}};
  return false;
}

bool ViewMachine::takeInViews(Shared &Common, const ViewStep &Step,
                              LocalStateId From) {
  ViewOutcome Out = This->Steps.after(Common.Seen, Step);
  if (Out.Ends == ViewOutcome::Race) {
    Why = {Halt::Failure, FailureKind::DataRace};
    return false;
  }
  if (Out.Ends == ViewOutcome::Undecided || Sight.overflows())
    return giveUp("the threads' views of memory differ in too many ways", From);
  if (Step.Ordering == Order::SeqCst && Step.Kind != ViewStep::None)
    Sight.noteSeqCst(From, Step.Writes, Out.WasUnordered, Out.WasInDebt);
  Common.Seen = Out.To;
  return true;
}

bool ViewMachine::runSegment(State &S, Shared &Common, Processor P,
                             const Answer &Reply, ViewStep Step,
                             bool MayStutter, uint8_t &Flags) {
  LocalStateId From = P.At;
  Segment Run = Threads.advance(From, Reply, Common.Content);
  if (Run.Halted) {
    Why = Subject.lastHalt();
    return false;
  }
  bool KeepsMemory = !Run.UsesMemory || Run.Memory == Common.Content;
  if (Run.UsesMemory)
    Common.Content = Run.Memory;
  P.At = Run.To;
  S.Parts[Step.Slot] = number(P);
  Flags |= (Run.Entered ? Enters : 0) | (Run.ChangedValue ? ChangesValue : 0);

  if (Threads[Run.To].IsAlone)
    Step = {.Slot = Step.Slot, .Kind = ViewStep::Reset};
  else
    Step.RunMarks = marksOfRun(Run.Touched, Step.Slot);
  // An access that leaves its thread and its value as they were is a round of a
  // wait. An execution is as good without it, and then has the lower views.
  if (MayStutter && Run.To == From && KeepsMemory && !Step.RunMarks &&
      Step.Kind == ViewStep::Access) {
    if (!Step.OwnMark)
      return true;
    Step = {.OwnMark = Step.OwnMark, .Slot = Step.Slot};
  }
  if (Step.Kind != ViewStep::Reset)
    Sight.noteStep(From, Run.To, Step.Writes);
  Step.Wants = Sight.needsOf(Run.To);
  return takeInViews(Common, Step, From);
}

bool ViewMachine::start(State &S) {
  S = {};
  Shared Common{};
  uint8_t Flags = 0;
  bool Started = runSegment(
      S, Common, {Threads.unstartedMain()}, {},
      {.Slot = static_cast<uint8_t>(slotOf(ThreadId::Main))}, false, Flags);
  setParts(S, Common);
  return Started;
}

/// A cell without a history has no position to say that a link is broken.
void ViewMachine::breakLinks(State &S, unsigned Slot, Address Cell) {
  for (unsigned Other = 1; Other < width(); ++Other)
    if (Processor P = processor(S, Other); Other != Slot && P.Link == Cell)
      S.Parts[Other] = number({P.At});
}

/// Also writes the cell, if the access is its newest write.
bool ViewMachine::describeAccess(const State &S, const Move &M, Shared &Common,
                                 ViewStep &Step) {
  LocalStateId At = processor(S, M.Slot).At;
  const LocalState &L = Threads[At];
  const Operation &Op = L.Next;
  Value Old = M.Reply.Wrote ? readNext(Common.Content, L) : 0;
  if (M.Reply.Wrote && !M.Age)
    Common.Content =
        write(Common.Content, Op.Cell, Op.Size, M.Does.New, L.Word);
  if (L.IsAlone)
    return true;

  Step.Cell = Sight.cellOf(At);
  if (Step.Cell == CellId::None)
    return giveUp("atomics of different sizes overlap", At);
  const Foresight::CellPlan &Plan = Sight.planOf(Step.Cell);
  Step.Kind = ViewStep::Access;
  Step.Ordering = orderOf(Op, M);
  Step.Age = M.Age;
  Step.History = Plan.History;
  Step.Reads = Op.Kind != OpKind::Store;
  Step.Writes = M.Reply.Wrote;
  Step.OwnMark = marksOfAccess(
      At, M.Slot, Step.Writes || (Op.Flags & Operation::AlwaysWrites));
  if (Step.Reads)
    Sight.noteRead(Step.Cell, Step.Ordering);
  if (!Step.Writes)
    return true;
  Sight.noteWrite(Step.Cell, Old);
  Step.ReleasesNothing =
      ((Op.Flags & Operation::Unfenced) || M.Does.Unfenced) &&
      !(Op.Flags & Operation::Announces);
  Step.HasUnorderedReader = Plan.HasUnorderedReader;
  Step.HasOtherThanAcquire = Plan.HasOtherThanAcquire;
  if (Plan.History != NoHistory)
    (M.Age ? Step.New : Step.Old) = M.Age ? M.Does.New : Old;
  return true;
}

bool ViewMachine::apply(State &S, const Move &M, uint8_t &Flags) {
  Shared Common = partsOf(S);
  Processor P = processor(S, M.Slot);
  if (M.CellIsDead) [[unlikely]] {
    Threads.failOnDeadCell(P.At, Common.Content);
    Why = Subject.lastHalt();
    return false;
  }
  const Operation Op = Threads[P.At].Next;
  Flags = (M.Does.Spurious ? Spurious
           : M.Age         ? Spurious | Stale
                           : 0) |
          (M.Does.GivesUp ? GivesUp : 0) |
          (Op.Kind == OpKind::Noncritical ? Rests : 0);
  ViewStep Step{.Slot = static_cast<uint8_t>(M.Slot)};
  bool MayStutter = false;

  if (Op.Kind <= OpKind::Update) {
    MemoryId Before = Common.Content;
    if (!describeAccess(S, M, Common, Step))
      return false;
    if (Common.Content != Before && !(Op.Flags & Operation::Quiet))
      Flags |= ChangesValue;
    if (UsesLinks && M.Reply.Wrote && Step.History == NoHistory)
      breakLinks(S, M.Slot, Op.Cell);
    if (Op.Flags & Operation::Linked)
      P = {.At = P.At, .Link = Op.Cell, .Linked = M.Reply.Old};
    else if ((Op.Flags & Operation::Conditional) ||
             (M.Reply.Wrote && P.Link == Op.Cell))
      P = {P.At};
    UsesLinks |= P.Link != Address::Null;
    MayStutter = How.PartialOrder && Op.Kind != OpKind::Store &&
                 P.Link == Address::Null &&
                 (!M.Reply.Wrote || M.Does.New == M.Reply.Old);
  } else if (Op.Kind == OpKind::Fence || Op.Kind == OpKind::AtomicBegin ||
             Op.Kind == OpKind::AtomicEnd) {
    Step.Kind = ViewStep::Fence;
    Step.Ordering = Op.Kind == OpKind::Fence ? Op.Ordering : Order::SeqCst;
  } else if (Op.Kind == OpKind::Join) {
    Step.Kind = ViewStep::Join;
    Step.Other = slotOf(static_cast<ThreadId>(Op.A));
  } else if (Op.Kind == OpKind::Create) {
    auto Child = static_cast<uint8_t>(slotOf(static_cast<ThreadId>(Op.A)));
    if (S.Parts[Child])
      return stopAtThreadLimit(P.At);
    LocalStateId Unstarted = Threads.unstartedChild(P.At);
    Sight.noteStep(P.At, Unstarted, false);
    if (!runSegment(
            S, Common, {Unstarted}, {},
            {.Slot = Child, .Other = Step.Slot, .Kind = ViewStep::Start}, false,
            Flags))
      return false;
  }

  bool Made = true;
  if (Op.Kind == OpKind::Finish || Op.Kind == OpKind::Exit) {
    S.Parts[M.Slot] =
        number({Op.Kind == OpKind::Exit ? LocalStateId::Exited
                                        : LocalStateId::Finished});
    Step.Kind = ViewStep::Finish;
    Made = takeInViews(Common, Step, P.At);
  } else {
    Made = runSegment(S, Common, P, M.Reply, Step, MayStutter, Flags);
  }
  setParts(S, Common);
  return Made;
}

} // namespace fencepost::states
