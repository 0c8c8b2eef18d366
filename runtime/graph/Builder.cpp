// Takes a step of an execution, and keeps the schedule up to date.

#include "graph/Builder.h"

#include "graph/Clocks.h"
#include "graph/Restores.h"
#include "support/Invariant.h"

namespace fencepost::graph {

StepResult Builder::begin(const Settings &How, const Facts &Known, Purpose For,
                          Recorder *Into) {
  using enum RunMode::LoopRule;
  bool Samples = For != Purpose::Exhaust;
  Records.reset(Into);
  Groups.reset(How.Symmetry && !Samples &&
                   !Known.contains({Fact::Asymmetric, 0, 0}),
               /*Replays=*/Into);
  // A paused thread runs last, so one pause lets all the others get ahead.
  constexpr uint8_t Once = 1;
  const bool Follows = For == Purpose::Follow;
  X.Subject.begin(
      {.MemoryModel = How.MemoryModel,
       // A trace shows each join in its place, and has the same path.
       .Joins = Samples || Into ? RunMode::JoinRule::InPlace
                                : RunMode::JoinRule::Deferred,
       .Races = RunMode::RaceCheck::ByClocks,
       .Loops = std::array{WaitOrBound, WaitOnly, WaitOrCut, GoOn}[raw(For)],
       .LoopBound = How.LoopBound,
       .BoundAllLoops = How.BoundAllLoops,
       .PausesIfSame = Follows ? RunMode::PausesWhileMerging : Once,
       .PausesIfChanging = Follows ? RunMode::ChangingPausesWhileMerging : Once,
       .WatchesSymmetry = Groups.isOn(),
       .Outcomes = How.Outcomes},
      Known);
  X.reset(How.MemoryModel, Samples);
  Sizes.reset(How.MemoryModel);
  Waits.reset();
  Early.reset();
  Races.reset();
  Reads.AllowsCycles = Early.arePossible();
  LooksForRaces = X.InstructionOf && For <= Purpose::Sample;
  X.Subject.Step.Orders = this;
  CutLoop.reset();
  Root = checkpoint();
  Twos.reset(!Samples && !Early.arePossible() && !Sizes.splitsAny());
  addThread(ThreadIndex{0}, X.Subject.prepareMain());
  Groups.addMainThread();
  return run(ThreadIndex{0});
}

void Builder::addThread(ThreadIndex T, SuspendedThread &New) {
  X.addThread(T, New);
  Reads.addThread(T);
  Waits.addThread(T);
  SavedAt[T] = Marks;
}

void Builder::save(Checkpoint &Here) {
  ++Marks;
  Here.Memory = X.Subject.mark();
  Here.Events = X.G.end();
  Here.Ready = X.Ready;
}

void Builder::restore(const Checkpoint &To) {
  ++Marks;
  X.Ready = To.Ready;
  X.Subject.undo(To.Memory);
  X.G.truncate(To.Events);
}

// Any fixed rule would do. Operations that read nothing go first, since each
// write that is already there is one that no read need be postponed for.
ThreadIndex Builder::pick() const {
  const Schedule &Ready = X.Ready;
  if (Ready.InBlock != ThreadIndex::None)
    return (Ready.Eager | Ready.Readers).contains(Ready.InBlock)
               ? Ready.InBlock
               : ThreadIndex::None;
  if (!Ready.Eager.empty())
    return Ready.Eager.first();
  if (Ready.Readers.contains(Ready.Last))
    return Ready.Last;
  if (!Ready.Readers.empty())
    return Ready.Readers.first();
  for (ThreadIndex T : Ready.Parked)
    if (X.next(T).Kind == OpKind::Pause)
      return T;
  return ThreadIndex::None;
}

// A wait that exchanges a value for itself would wake the cell's readers.
bool Builder::needsNoCheckpoint(ThreadIndex T, const Alternative &A) {
  return X.Ready.isOnlyMover(T) && !Reads.isNeeded(X.G.end()) &&
         (A.Does.Does != Effect::Write || A.Does.New != X.oldValue(A)) &&
         !Groups.applies() && !Reads.AllowsCycles &&
         !Reads.alsoAwaitedBy(T, X.G.length(T));
}

[[gnu::always_inline]] inline StepResult Builder::run(ThreadIndex T) {
  Program &Subject = X.Subject;
  if (SavedAt[T] != Marks) {
    SavedAt[T] = Marks;
    std::span<char> Bytes = Subject.snapshotOf(X.thread(T));
    Subject.Undo.saveBlock(Bytes.data(), Bytes.size());
  }
  EventId Tip = X.G.tip(T);
  Turn &Step = Subject.Step;
  Step.Index = raw(T);
  Step.Epoch = X.G.length(T) + 1;
  Step.HappensBefore = X.G.happensBefore(Tip);
  Step.PorfPrefix = X.G.porfPrefix(Tip);
  Step.IsLoose =
      clocksDiffer(Step.HappensBefore, Step.PorfPrefix, X.G.clockWidth());
  Subject.resume(X.thread(T));
  if (Step.Overwrote)
    X.G[Tip].Overwrites = true;
  if (Groups.applies() && !Groups.survivesStep(T)) [[unlikely]]
    return X.restartWith({Fact::Asymmetric, 0, 0});
  return file(T);
}

StepResult Builder::cutOrHalt(ThreadIndex T) {
  if (X.next(T).Kind == OpKind::Cut) {
    X.Ready.Cut = true;
    if (!CutLoop)
      CutLoop = X.locationOf(T);
    return StepResult::Made;
  }
  return isInDoubt() ? haltInDoubt(T) : stopAtHalt();
}

StepResult Builder::haltInDoubt(ThreadIndex T) {
  stopAtHalt();
  if (X.Why.End != Ending::Violation && X.Why.End != Ending::Refused)
    return StepResult::Stopped;
  Stop Why = std::exchange(X.Why, {});
  if (!Early.hasOpen(T)) {
    Doubts.resize(DoubtCount);
    Doubts.push_back(std::move(Why));
    X.Subject.Undo.set(DoubtCount, DoubtCount + 1);
    return StepResult::Made;
  }
  // The thread will not keep its promise. But the free may have been in time,
  // if the promised write depends on this access.
  if (X.Subject.lastHalt().IsUseAfterFree)
    return X.stop(
        Ending::Limit,
        "load buffering cannot be followed past a free of memory that "
        "is accessed between the load and the store",
        T);
  return StepResult::Dead;
}

bool Builder::precedesNextWrite(uint8_t Index, int32_t Position) {
  const Graph &G = X.G;
  auto Other = static_cast<ThreadIndex>(Index);
  auto Self = static_cast<ThreadIndex>(X.Subject.Step.Index);
  if (Position > G.length(Other) || !G[G.at(Other, Position)].Where)
    return false;
  EventId Access = G.at(Other, Position);
  AfterAccess.compute(
      Access, G[Access].Writes ? OrderedAfter::Write : OrderedAfter::Read,
      OrderedAfter::Edges::All);
  // The write is to that cell, so it follows the thread's own accesses there.
  for (EventId Id = G[Access].Where->Latest; Id != EventId::None;
       Id = G[Id].Earlier)
    if (G[Id].Thread == Self && AfterAccess.contains(Id, OrderedAfter::Both))
      return true;
  return AfterAccess.containsNextWrite(Self, X.thread(Self).Needs.Control);
}

StepResult Builder::stopAtHalt() {
  constexpr std::array Endings{Ending::Violation, Ending::Refused,
                               Ending::Limit, Ending::Learnt, Ending::Endless};
  const Halt &H = X.Subject.lastHalt();
  X.Why = {Endings[H.Why], H.Kind, H.Message, H.Where};
  return StepResult::Stopped;
}

StepResult Builder::file(ThreadIndex T) {
  const Operation &Op = X.next(T);
  Schedule &Ready = X.Ready;
  if (Groups.applies() && Op.Kind < OpKind::Wait && Groups.mustFollow(T))
      [[unlikely]] {
    Ready.Following.insert(T);
    return StepResult::Made;
  }
  switch (Op.Kind) {
  case OpKind::Load:
  case OpKind::Update:
  case OpKind::AtomicBegin:
    Ready.Readers.insert(T);
    break;
  case OpKind::Join:
    (X.joinableBy(T) != ThreadIndex::None ? Ready.Eager : Ready.Joining)
        .insert(T);
    break;
  case OpKind::Pause:
    (X.IsSample ? Ready.Eager : Ready.Parked).insert(T);
    break;
  case OpKind::Exit:
    // With no other thread left, only a trace or a script has a use for it.
    if (X.thread(T).IsAlone && !X.IsSample && !Records.isOn())
      Ready.Exited = true;
    else
      Ready.Eager.insert(T);
    break;
  case OpKind::Wait:
    Ready.Parked.insert(T);
    break;
  case OpKind::Dropped:
    Ready.Dropped = Ready.Dropped.value_or(static_cast<Drop>(Op.A));
    break;
  case OpKind::Cut:
  case OpKind::Halt:
    return cutOrHalt(T);
  default:
    Ready.Eager.insert(T);
  }
  return StepResult::Made;
}

StepResult Builder::wait(ThreadIndex T) {
  if (EventId Due = Early.dueFrom(T);
      Due != EventId::None &&
      (X.next(T).Kind != OpKind::Update || !Early.fits(Due))) [[unlikely]]
    return StepResult::Dead;
  if (X.Ready.InPair == T)
    return StepResult::Dead;
  // A block that has read old values may find no consistent way to go on.
  if (X.Ready.InBlock == T && Options.onNewest(T).Does.Does != Effect::Sleep)
    return StepResult::Dead;
  Reads.postpone(T);
  return StepResult::Made;
}

StepResult Builder::unpark(ThreadIndex T) {
  X.Ready.Parked.erase(T);
  return run(T);
}

ThreadIndex Builder::doubter() const {
  for (unsigned I = 0; I < X.G.threads(); ++I)
    if (auto T = static_cast<ThreadIndex>(I);
        X.next(T).Purpose == Operation::Doubted)
      return T;
  return ThreadIndex::None;
}

StepResult Builder::suppose(ThreadIndex T) {
  X.Subject.Undo.set(Suppositions, Suppositions + 1);
  Early.reconsider();
  return run(T);
}

void Builder::wakeReaders(const Cell &Written) {
  for (ThreadIndex T : X.Ready.Postponed) {
    if (Reads.isWokenBy(T, Written)) {
      X.Ready.Postponed.erase(T);
      X.Ready.Readers.insert(T);
    }
  }
}

void Builder::wakeJoiners(ThreadIndex Finished) {
  X.Ready.Finished |= joinBit(X.thread(Finished).Id);
  for (ThreadIndex Joiner : X.Ready.Joining) {
    if (X.joinableBy(Joiner) != ThreadIndex::None) {
      X.Ready.Joining.erase(Joiner);
      X.Ready.Eager.insert(Joiner);
    }
  }
}

[[gnu::always_inline]] inline StepResult Builder::publish(EventId Write) {
  const Graph &G = X.G;
  for (uint32_t I = raw(Write); I < raw(G.end()); ++I) {
    const Event &Part = G[EventId{I}];
    if (Part.After == EventId::None)
      X.Subject.Undo.setCell(Part.Where->At, Part.Where->Size, Part.Val);
    wakeReaders(*Part.Where);
    if (X.Subject.Known.hasAny(Fact::Restored)) [[unlikely]]
      if (std::optional<Fact> New = contestBy(X, Part, Sizes.splitsAny()))
        return X.restartWith(*New);
  }
  return StepResult::Made;
}

StepResult Builder::promise(const Alternative &A) {
  return publish(Early.make(A));
}

/// Follows a store or an update, which may be a promise that has just been
/// kept.
StepResult Builder::watchBuffering(EventId Write) {
  const Graph &G = X.G;
  if (G.openPromises())
    return StepResult::Made;
  if (DoubtCount && !Suppositions) {
    X.Why = Doubts[DoubtCount - 1];
    return StepResult::Stopped;
  }
  bool IsKept = G[EventId{raw(G.end()) - 1}].Kind == EventKind::Kept;
  for (uint32_t I = raw(IsKept ? Early.first() : Write); I < raw(G.end()); ++I)
    if (const Event &E = G[EventId{I}];
        E.Kind == EventKind::Access && !E.Part &&
        (E.Writes ||
         G.constraintOf(EventId{I}).Needs.Computes != Variety::Simple))
      Races.check(EventId{I});
  return StepResult::Made;
}

[[gnu::always_inline]] inline StepResult
Builder::takeAccess(ThreadIndex T, EventId Id, const Alternative &A) {
  Event &E = X.G[Id];
  const Operation &Op = X.next(T);
  uint8_t Flags = Op.Flags;
  bool IsSecond = std::exchange(X.Ready.InPair, ThreadIndex::None) == T;
  if (Twos.matter())
    Twos.noteAccess(Id);
  if (LooksForRaces && Op.Kind != OpKind::Load &&
      watchBuffering(Id) != StepResult::Made) [[unlikely]]
    return StepResult::Stopped;
  if (Flags & (Operation::Linked | Operation::Conditional)) [[unlikely]]
    X.setLink(T, A);

  StepResult Result = run(T);
  const Turn &Step = X.Subject.Step;
  E.BeforePlain = Step.Exposed || Step.WroteScratch;
  if (Result != StepResult::Made || E.Block != EventId::None || X.IsSample)
    return Result;

  // Op is now the thread's next request. A round is undone only if the request
  // that it started from stands for all its accesses; any other must stay, so
  // that it can race.
  // A read that an assumption rejects at once is such a round: the others can
  // do all the same while the thread has yet to read.
  bool IsRejected = Op.Kind == OpKind::Dropped && Op.B && !E.Writes;
  int32_t RoundStart = IsRejected ? E.Position - 1 : static_cast<int32_t>(Op.A);
  bool Waited = (Op.Kind == OpKind::Wait || IsRejected) && E.Reads &&
                !Step.Exposed &&
                (!E.Writes || (Flags & Operation::AlwaysWrites)) &&
                RoundStart < E.Position && Step.Reply.Change == Answer::None;
  if (A.Variant == 0 && !(Flags & Operation::Conditional) &&
      Step.Reply.Change != Answer::Restore)
    Waits.noteStep(Id, Step.Reply.Old, Waited ? RoundStart : KnownWaits::GoesOn,
                   Step.UsedMemory);
  Result = Waited ? StepResult::Waited : StepResult::Made;
  return Twos.matter() ? Twos.judge(Id, Result, IsSecond, RoundStart) : Result;
}

StepResult Builder::takeCreate(ThreadIndex T, EventId Id) {
  auto Child = static_cast<ThreadIndex>(X.G[Id].Val);
  if (X.indexOf(X.next(T).A) < Child)
    return X.stop(Ending::Limit,
                  "the program creates more threads than the limit of " +
                      std::to_string(MaxThreads),
                  T);
  addThread(Child, X.Subject.prepareChild(X.thread(T)));
  Groups.addThread(Child, Id);
  StepResult Result = run(Child);
  return Result == StepResult::Made ? run(T) : Result;
}

StepResult Builder::stopAtLimit(ThreadIndex T) {
  return X.stop(Ending::Limit,
                "one execution passes the limit of " +
                    (raw(X.G.end()) > Graph::MostEvents
                         ? std::to_string(Graph::MostEvents) + " events"
                         : std::to_string(X.Subject.Undo.Limit >> 20) +
                               " MB of saved memory (--max-memory)"),
                T);
}

inline void Builder::answer(EventId Id, const Alternative &A) {
  const Graph &G = X.G;
  const Event &E = G[Id];
  Answer &Reply = X.Subject.Step.Reply;
  Reply = {.Old = E.Kind == EventKind::Access               ? X.oldValue(A)
                  : X.next(E.Thread).Kind == OpKind::Choose ? A.Variant
                                                            : 0,
           .Variant = A.Variant,
           .Wrote = E.Writes,
           .Change = significanceOf(G, E)};
  if (E.Split) [[unlikely]]
    for (EventId Part : G.partsOf(Id))
      Reply.Change = std::max(Reply.Change, significanceOf(G, G[Part]));
}

bool Builder::trackSymmetry(EventId Id, const Alternative &A) {
  ThreadIndex T = X.G[Id].Thread;
  if (!Groups.survivesEvent(T, Id, A.Variant))
    return false;
  if (ThreadIndex Follower = Groups.followerOf(T);
      Follower != ThreadIndex::None && X.Ready.Following.contains(Follower)) {
    X.Ready.Following.erase(Follower);
    file(Follower);
  }
  return true;
}

StepResult Builder::take(ThreadIndex T, const Alternative &A) {
  const Operation &Op = X.next(T);
  Schedule &Ready = X.Ready;
  EventId Id = X.G.end();
  if (const Trail &Undo = X.Subject.Undo;
      raw(Id) > Graph::MostEvents || Undo.bytes() > Undo.Limit) [[unlikely]]
    return stopAtLimit(T);

  FENCEPOST_INVARIANT(Op.Kind < OpKind::Wait && A.Source < Id);
  FENCEPOST_INVARIANT(Ready.InBlock == ThreadIndex::None || Ready.InBlock == T);
  if (A.Does.IsSupposed) [[unlikely]] {
    if (!LooksForRaces)
      return StepResult::Dead;
    X.Subject.Undo.set(Suppositions, Suppositions + 1);
  }
  Reads.noteNextEvent(T);
  EventId Due = Early.dueFrom(T);
  if (Due == EventId::None) [[likely]]
    Sizes.add(T, A);
  else if (Early.fits(Due))
    Early.keep(Id = Due, A);
  else
    return StepResult::Dead;
  Waits.noteEvent(Id);
  const Event &E = X.G[Id];
  Ready.Eager.erase(T);
  Ready.Readers.erase(T);
  if (E.Kind == EventKind::Access)
    Ready.Last = T;
  answer(Id, A);
  if (Records.isOn()) [[unlikely]]
    Records.noteEvent(Id, A.Does);
  if (Groups.applies() && !trackSymmetry(Id, A)) [[unlikely]]
    return X.restartWith({Fact::Asymmetric, 0, 0});

  if (E.Writes && Due == EventId::None && publish(Id) != StepResult::Made)
    return StepResult::Stopped;
  if (E.Kind == EventKind::Access)
    return takeAccess(T, Id, A);
  switch (Op.Kind) {
  case OpKind::Create:
    return takeCreate(T, Id);
  case OpKind::Finish:
    wakeJoiners(T);
    return StepResult::Made;
  case OpKind::Join:
    Ready.Joined |= joinBit(X.thread(static_cast<ThreadIndex>(E.Val)).Id);
    if (Op.B & ~Ready.Joined)
      return file(T);
    break;
  case OpKind::Exit:
    Ready.Exited = true;
    return StepResult::Made;
  case OpKind::Pause:
    Ready.Parked.erase(T);
    break;
  case OpKind::AtomicBegin:
    Ready.InBlock = T;
    break;
  case OpKind::AtomicEnd:
    Ready.InBlock = ThreadIndex::None;
    if (!Reads.blockReadsNewWrite(E))
      return StepResult::Dead;
    break;
  default:
    break;
  }
  return run(T);
}

} // namespace fencepost::graph
