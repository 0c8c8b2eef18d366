// Lists and applies the moves of a state under rc11.

#include "states/Rc11Machine.h"

#include "states/Space.h"

namespace fencepost::states {

Rc11Machine::Rc11Machine(Program &Subject, const Settings &How)
    : Machine(Subject, How, /*InFlight=*/false), Sight(Threads, How.Merges) {}

bool Rc11Machine::revise(Space &In) {
  if (!Sight.revise(In.Twins.matched()))
    return false;
  endPass();
  return true;
}

void Rc11Machine::endPass() {
  EarlierWork += workOfPass() + Marks.work() / 2;
  Marks = {};
  OwnMarks = {};
  RunMarks = {};
  beginPass();
}

uint64_t Rc11Machine::work() const {
  return Machine::work() + EarlierWork + workOfPass() + Marks.work() / 2;
}

size_t Rc11Machine::bytes() const {
  return Machine::bytes() + Marks.bytes() + 64 * Threads.size();
}

void Rc11Machine::listVariants(const Operation &Op, Move M, bool IsLinked,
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

void Rc11Machine::listAccess(const State &S, Shared Common, unsigned Slot,
                             std::vector<Move> &Out) {
  const Processor &P = processor(S, Slot);
  const LocalState &L = Threads[P.At];
  const Operation &Op = L.Next;
  if (L.IsMortal && !isAlive(Common.Content, Op))
    return Out.push_back({.Slot = Slot, .CellIsDead = true});
  Move Newest{.Slot = Slot, .Reply = {.Old = readNext(Common.Content, L)}};
  CellId Cell = L.IsAlone ? CellId::None : Sight.cellOf(P.At);
  if (Sight.planOf(Cell).History == NoHistory ||
      Op.Purpose == Operation::Unlocks)
    listVariants(Op, Newest, P.holdsLink(Op.Cell, Newest.Reply.Old), Out);
  else
    listWithHistory(P, Common.Seen, Cell, Newest, Out);
}

void Rc11Machine::listOperation(const State &S, Shared Common, unsigned Slot,
                                std::vector<Move> &Out) {
  OpKind Kind = local(S, Slot).Next.Kind;
  if (Kind <= OpKind::Update)
    listAccess(S, Common, Slot, Out);
  else if (Kind < OpKind::Wait)
    listWithoutCell(S, Slot, Out);
}

// Such an operation commutes with every other move and cannot be disabled, so
// it is enough to do it first. A cycle has others too, and only spurious
// returns could put those off for ever. An unlock is one only if nothing can
// see the lock held, not even a starving thread.
bool Rc11Machine::isIndependent(const State &S, unsigned Slot) {
  const Operation &Op = local(S, Slot).Next;
  if (Op.Purpose == Operation::Unlocks) {
    CellId Cell = Sight.cellOf(processor(S, Slot).At);
    return Cell != CellId::None && Sight.planOf(Cell).History == NoHistory &&
           !How.Starvation && !How.Overtaking;
  }
  return Op.Kind == OpKind::Finish || (Op.Kind == OpKind::Choose && Op.B) ||
         (Op.Kind == OpKind::Join && canJoin(S, Op));
}

uint8_t Rc11Machine::listMoves(const State &S, std::vector<Move> &Out) {
  Out.clear();
  Shared Common = partsOf(S);
  uint8_t Flags = 0;
  unsigned Only = 0;
  for (unsigned Slot : SlotsByThread) {
    const LocalState &L = local(S, Slot);
    Flags |= flagsOf(S, Slot);
    if (L.InBlock || (!Only && How.PartialOrder && isIndependent(S, Slot)))
      Only = Slot;
  }
  for (unsigned Slot : SlotsByThread)
    if (!Only || Slot == Only)
      listOperation(S, Common, Slot, Out);
  return Flags | (Only ? Reduced : 0);
}

uint32_t Rc11Machine::marksOfAccess(LocalStateId Id, bool Writes) {
  std::vector<uint32_t> &Known = OwnMarks;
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
    Sight.noteMark(Threads[Id].Thread, New);
    if (Sight.narrow(New))
      Scratch.push_back(New);
  });
  Known[Index] = Marks.intern(Scratch) + 1;
  return Known[Index] - 1;
}

uint32_t Rc11Machine::marksOfRun(FootprintId Touched, unsigned Slot) {
  if (Touched == FootprintId::Empty)
    return 0;
  auto [Entry, IsNew] =
      RunMarks.try_emplace(uint64_t{raw(Touched)} << 8 | Slot);
  if (!IsNew)
    return Entry->second;
  Scratch.clear();
  Threads.forEachTouch(Touched, [&](const Touch &T) {
    Mark New{.Word = T.Word,
             .Read = T.Read,
             .Written = static_cast<ByteMask>(T.Written | T.Freed),
             .IsGone = T.IsGone};
    Sight.noteMark(threadIn(Slot), New);
    if (Sight.narrow(New))
      Scratch.push_back(New);
  });
  return Entry->second = Marks.intern(Scratch);
}

bool Rc11Machine::giveUp(const char *Reason, LocalStateId At) {
  IsBeyondIt = true;
  Why = {Halt::Limit,
         {},
         CannotDecide + std::string(Reason),
         At > LocalStateId::Exited ? Subject.locationOf(Threads.restore(At))
                                   : Location{}};
  return false;
}

bool Rc11Machine::takeInViews(Shared &Common, const ViewStep &Step,
                              LocalStateId From) {
  ViewOutcome Out = after(Common.Seen, Step);
  if (Out.Ends == ViewOutcome::Race) {
    Why = {Halt::Failure, FailureKind::DataRace};
    return false;
  }
  if (Out.Ends == ViewOutcome::Undecided || Sight.overflows())
    return giveUp("the threads' views of memory differ in too many ways", From);
  if (Step.Ordering == Order::SeqCst && Step.Kind != ViewStep::None)
    Sight.noteSeqCst(From, Step.Writes, Out.WasLate, Out.WasInDebt);
  Common.Seen = Out.To;
  return true;
}

bool Rc11Machine::runSegment(State &S, Shared &Common, Processor P,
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
    // It may yet be the only step to show that the access can be late.
    if (Shared Unused = Common;
        Step.Ordering == Order::SeqCst && !takeInViews(Unused, Step, From))
      return false;
    if (!Step.OwnMark)
      return true;
    Step = {.OwnMark = Step.OwnMark, .Slot = Step.Slot};
  }
  if (Step.Kind != ViewStep::Reset)
    Sight.noteStep(From, Run.To, Step.Writes);
  Step.Wants = Sight.needsOf(Run.To);
  Step.JoinsNext = Threads[Run.To].Next.Kind == OpKind::Join;
  if (Step.Kind == ViewStep::Join && (Step.RunMarks || !Step.JoinsNext))
    Sight.noteStepAfterJoin();
  return takeInViews(Common, Step, From);
}

bool Rc11Machine::start(State &S) {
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
void Rc11Machine::breakLinks(State &S, unsigned Slot, Address Cell) {
  for (unsigned Other = 1; Other < width(); ++Other)
    if (Processor P = processor(S, Other); Other != Slot && P.Link == Cell)
      S.Parts[Other] = number({P.At});
}

/// Also writes the cell, if the access is its newest write.
bool Rc11Machine::describeAccess(const State &S, const Move &M, Shared &Common,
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

  if (merges() && (Op.Flags & Operation::Linked))
    return giveUp("a summary has no links", At);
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
  Step.OwnMark =
      marksOfAccess(At, Step.Writes || (Op.Flags & Operation::AlwaysWrites));
  if (Step.Reads)
    Sight.noteRead(Step.Cell, Step.Ordering);
  if (!Step.Writes)
    return true;
  Sight.noteWrite(Step.Cell, Old);
  Step.ReleasesNothing =
      ((Op.Flags & Operation::Unfenced) || M.Does.Unfenced) &&
      !(Op.Flags & Operation::Announces);
  Step.HasWeakReader = Plan.HasWeakReader;
  Step.HasOtherThanAcquire = Plan.HasOtherThanAcquire;
  if (Plan.History != NoHistory)
    (M.Age ? Step.New : Step.Old) = M.Age ? M.Does.New : Old;
  return true;
}

bool Rc11Machine::apply(State &S, const Move &M, uint8_t &Flags) {
  Shared Common = partsOf(S);
  Processor P = processor(S, M.Slot);
  if (M.CellIsDead) [[unlikely]] {
    Threads.failOnDeadCell(P.At, Common.Content);
    Why = Subject.lastHalt();
    return false;
  }
  const Operation Op = Threads[P.At].Next;
  Flags = (M.Does.Spurious ? Spurious : 0) | (M.Age ? Spurious | Stale : 0) |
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
    Step.Wants = Sight.needsOf(P.At);
    Step.JoinsNext = true;
    for (Value Rest = Op.B & ~joinBit(static_cast<ThreadId>(Op.A)); Rest;
         Rest &= Rest - 1) {
      Step.Other = slotOf(static_cast<ThreadId>(std::countr_zero(Rest)));
      if (!takeInViews(Common, Step, P.At))
        return false;
    }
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
