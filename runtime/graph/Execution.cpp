// Takes a step of an execution, and goes back.

#include "graph/Execution.h"

#include "program/Knowledge.h"
#include "program/Races.h"
#include "program/Recorder.h"
#include "support/Invariant.h"

namespace fencepost::graph {

Execution::Execution()
    : Notes(
          static_cast<Note *>(reserve(2 * Graph::MostEvents * sizeof(Note)))) {}

Execution &Execution::instance() {
  static auto *const One = new Execution;
  return *One;
}

Progress Execution::begin(const Settings &How, const Facts &Known,
                          bool Sampling, bool Record) {
  beginSearch({.MemoryModel = How.MemoryModel,
               .Search = Engine::Graph,
               .Outcomes = How.Outcomes,
               .LoopBound = How.LoopBound,
               .BoundAllLoops = How.BoundAllLoops,
               .Sampling = Sampling},
              Known);
  G.reset(How.MemoryModel);
  UseSymmetry = How.Symmetry && !Sampling && !knowsAbout(Fact::Asymmetric);
  Recording = Record;
  Now = {};
  Tried.clear();
  Combinations = {};
  InitialOrigins.clear();
  ++Searches;
  AnyBoundary = How.MemoryModel != Model::RC11 && knowsAbout(Fact::Boundary);
  Effort = 0;
  Why = {};
  CutLoop.reset();
  Root = checkpoint();
  prepareMain();
  openLane(LaneId{0}, ThreadId::Main);
  return run(LaneId{0});
}

void Execution::end() { restore(Root); }

void Execution::openLane(LaneId L, ThreadId Id) {
  lane(L) = {.Runs = TheThreads[Id], .SavedAt = Marks, .Start = Tried.fresh()};
  LaneOfThread[Id] = L;
}

Execution::Checkpoint Execution::checkpoint() {
  ++Marks;
  return {Now, TheMemory.Undo.mark(), raceRecordCount(), G.end()};
}

void Execution::restore(const Checkpoint &To) {
  ++Marks;
  Now = To.Lanes;
  TheMemory.Undo.undo(To.Memory);
  dropRaceRecords(To.RaceRecords);
  G.truncate(To.Events);
}

// Any fixed rule would do. Operations that read nothing go first, since each
// write that is already there is one that no read need be postponed for.
LaneId Execution::pick() const {
  if (Now.InBlock != LaneId::None)
    return (Now.Eager | Now.Readers).contains(Now.InBlock) ? Now.InBlock
                                                           : LaneId::None;
  if (!Now.Eager.empty())
    return Now.Eager.first();
  if (Now.Readers.contains(Now.Last))
    return Now.Last;
  if (!Now.Readers.empty())
    return Now.Readers.first();
  for (LaneId L : Now.Parked)
    if (next(L).Kind == OpKind::Pause)
      return L;
  return LaneId::None;
}

LaneId Execution::laneOf(Value Id) const {
  LaneId L = LaneOfThread[static_cast<ThreadId>(Id)];
  return raw(L) < G.lanes() && raw(Lanes[raw(L)].Runs->Id) == Id ? L
                                                                 : LaneId::None;
}

Progress Execution::halt(Ending End, std::string Message, Location Where) {
  Why = {End, {}, std::move(Message), std::move(Where)};
  return Progress::Stopped;
}

Progress Execution::learnt(const Fact &New) {
  learn(New);
  return halt(Ending::Learnt, "", {});
}

[[gnu::always_inline]] inline Progress Execution::run(LaneId L) {
  Lane &Own = lane(L);
  if (Own.SavedAt != Marks) {
    Own.SavedAt = Marks;
    std::span<char> Bytes = snapshotOf(*Own.Runs);
    TheMemory.Undo.saveBlock(Bytes.data(), Bytes.size());
  }
  EventId Tip = G.tip(L);
  TheTurn.Lane = raw(L);
  TheTurn.Epoch = G.length(L) + 1;
  TheTurn.Clock = G.happensBefore(Tip);
  TheTurn.Causes = G.causes(Tip);
  resume(*Own.Runs);
  if (TheTurn.Overwrote)
    G[Tip].Overwrites = true;
  if (AnyTwins && !twinsSurviveStep(L)) [[unlikely]]
    return learnt({Fact::Asymmetric, 0, 0});
  return classify(L);
}

Progress Execution::cutOrHalt(LaneId L) {
  if (next(L).Kind == OpKind::Cut) {
    Now.Cut = true;
    if (!CutLoop)
      CutLoop = locationOf(thread(L));
    return Progress::Made;
  }
  constexpr std::array Endings{Ending::Violation, Ending::Refused,
                               Ending::Limit, Ending::Learnt, Ending::Endless};
  const Halt &H = lastHalt();
  Why = {Endings[H.Why], H.Kind, H.Message, H.Where};
  return Progress::Stopped;
}

Progress Execution::classify(LaneId L) {
  const Operation &Op = next(L);
  if (AnyTwins && Op.Kind < OpKind::Wait && mustFollow(L)) [[unlikely]] {
    Now.Following.insert(L);
    return Progress::Made;
  }
  switch (Op.Kind) {
  case OpKind::Load:
  case OpKind::Update:
  case OpKind::AtomicBegin:
    Now.Readers.insert(L);
    break;
  case OpKind::Join: {
    LaneId Other = laneOf(Op.A);
    bool Finished =
        Other != LaneId::None && G[G.tip(Other)].Kind == EventKind::Finish;
    (Finished ? Now.Eager : Now.Joining).insert(L);
    break;
  }
  case OpKind::Pause:
    (runMode().Sampling ? Now.Eager : Now.Parked).insert(L);
    break;
  case OpKind::Wait:
    Now.Parked.insert(L);
    break;
  case OpKind::Dropped:
    Now.Dropped = Now.Dropped.value_or(static_cast<Drop>(Op.A));
    break;
  case OpKind::Cut:
  case OpKind::Halt:
    return cutOrHalt(L);
  default:
    Now.Eager.insert(L);
  }
  return Progress::Made;
}

void Execution::postpone(LaneId L) {
  Now.Readers.erase(L);
  Now.Postponed.insert(L);
  TheMemory.Undo.set(lane(L).Refusal,
                     uint64_t{raw(G.end())} << 32 | G.length(L));
}

Progress Execution::wait(LaneId L) {
  // A block that has read old values may find no consistent way to go on.
  if (Now.InBlock == L && onNewest(L).Does.Does != Effect::Sleep)
    return Progress::Dead;
  postpone(L);
  return Progress::Made;
}

Progress Execution::unpark(LaneId L) {
  Now.Parked.erase(L);
  return run(L);
}

void Execution::wakeReaders(const Cell &Written) {
  for (LaneId L : Now.Postponed) {
    const Operation &Op = next(L);
    // A reader of another size must wake too, to be found out.
    bool Overlaps =
        Op.Cell < Written.At + Written.Size && Written.At < Op.Cell + Op.Size;
    if (Overlaps || Op.Kind == OpKind::AtomicBegin) {
      Now.Postponed.erase(L);
      Now.Readers.insert(L);
    }
  }
}

Answer::Significance Execution::significance(const Event &E) const {
  const Event &Before = G[E.Source];
  if (!E.Writes)
    return Answer::None;
  if (E.Val != Before.Val)
    return Answer::Visible;
  // Nothing can come between a read and a write that are one step.
  if (E.Reads || (E.Block != EventId::None && Before.FirstReader > E.Block))
    return Answer::None;
  return Before.Lane == E.Lane ? Answer::Restore : Answer::Visible;
}

/// The address of another thread's repeated store that this write may come
/// between.
std::optional<Address> Execution::contestedBy(const Event &Write) const {
  ThreadId Writer = thread(Write.Lane).Id;
  bool Here = isRestoredByOther(Write.Where->At, Writer);
  if (!Here && !AnyBoundary)
    return std::nullopt;
  for (EventId Id = Write.Earlier; Id != EventId::None; Id = G[Id].Earlier) {
    const Event &E = G[Id];
    if (E.Kind != EventKind::Access || !E.Writes || E.Lane == Write.Lane)
      continue;
    Address Start = Here ? E.Where->At : G[G.firstPartOf(Id)].Where->At;
    if (isRestoredByOther(Start, Writer))
      return Start;
  }
  return std::nullopt;
}

/// A postponed block must read at least one of the writes that it waited for.
bool Execution::blockKeptItsPromise(const Event &End) const {
  EventId Refused = Notes[raw(End.Block)].Refused;
  for (int32_t I = G[End.Block].Index; I < End.Index; ++I)
    for (EventId Part : G.partsOf(G.at(End.Lane, I)))
      if (const Event &E = G[Part];
          E.Reads && E.Source >= Refused && E.Source < End.Block)
        return true;
  return Refused == EventId::None;
}

void Execution::record(LaneId L, EventId Id, const Alternative &A) {
  Origins From{};
  size_t Byte = 0;
  for (EventId Part : G.partsOf(Id)) {
    const Event &E = G[Part];
    for (unsigned I = 0; E.Where && I < E.Where->Size; ++I)
      From[Byte++] = G[E.Source].Kind == EventKind::Initial
                         ? InitialOrigins[E.Source][I]
                         : Notes[raw(G.firstPartOf(E.Source))].Step;
  }
  int Made = recordOperation(*lane(L).Runs, TheTurn.Reply, A.Does, From);
  Notes[raw(Id)].Step = Made;
  if (G[Id].Writes)
    placeWrite(Made, From);
}

[[gnu::always_inline]] inline Progress
Execution::takeAccess(LaneId L, EventId Id, const Alternative &A) {
  const Event &E = G[Id];
  Lane &Own = lane(L);
  uint8_t Flags = Own.Runs->Next.Flags;
  for (uint32_t I = raw(Id); E.Writes && I < raw(G.end()); ++I) {
    const Event &Part = G[EventId{I}];
    if (Part.After == EventId::None)
      TheMemory.Undo.setCell(Part.Where->At, Part.Where->Size, Part.Val);
    wakeReaders(*Part.Where);
    if (knowsAbout(Fact::Restored)) [[unlikely]]
      if (std::optional<Address> Cell = contestedBy(Part))
        return learnt({Fact::Contested, subjectOf(*Cell), 0});
  }
  if (Flags & (Operation::Linked | Operation::Conditional)) [[unlikely]]
    TheMemory.Undo.set(Own.Link, Flags & Operation::Linked ? linkTo(A) : 0);

  Progress Result = run(L);
  Notes[raw(Id)].BeforePlain = TheTurn.Exposed;
  if (Result != Progress::Made || E.Block != EventId::None ||
      runMode().Sampling)
    return Result;

  // A round stays if it has made an access that its request does not stand for,
  // so that the access can race.
  const Operation &Op = Own.Runs->Next;
  const Answer &Reply = TheTurn.Reply;
  bool Waited = Op.Kind == OpKind::Wait && E.Reads && !TheTurn.Exposed &&
                (!E.Writes || (Flags & Operation::AlwaysWrites)) &&
                static_cast<int32_t>(Op.A) < E.Index &&
                Reply.Change == Answer::None;
  if (A.Variant == 0 && !(Flags & Operation::Conditional) &&
      Reply.Change != Answer::Restore)
    Notes[raw(Id)].History = Tried.extend(historyAt(L, E.Index - 1), Reply.Old,
                                          Waited ? static_cast<int32_t>(Op.A)
                                                 : Histories::Entry::GoesOn,
                                          TheTurn.UsedMemory);
  return Waited ? Progress::Waited : Progress::Made;
}

Progress Execution::takeCreate(LaneId L, EventId Id) {
  const Thread &Parent = *lane(L).Runs;
  auto Child = static_cast<LaneId>(G[Id].Val);
  auto Name = static_cast<ThreadId>(Parent.Next.A);
  if (laneOf(raw(Name)) < Child)
    return halt(Ending::Limit,
                "the program creates more threads than the limit of " +
                    std::to_string(MaxThreads),
                locationOf(Parent));
  prepareChild(Parent);
  openLane(Child, Name);
  lane(Child).Origin = Parent.Next;
  if (UseSymmetry)
    pairWithTwin(Child, Id);
  Progress Result = run(Child);
  return Result == Progress::Made ? run(L) : Result;
}

Progress Execution::haltAtLimit(LaneId L) {
  return halt(Ending::Limit,
              "one execution passes the limit of " +
                  (raw(G.end()) > Graph::MostEvents
                       ? std::to_string(Graph::MostEvents) + " events"
                       : std::to_string(TheMemory.Undo.Limit >> 20) +
                             " MB of saved memory (--max-memory)"),
              locationOf(thread(L)));
}

Progress Execution::take(LaneId L, const Alternative &A) {
  Lane &Own = lane(L);
  const Operation &Op = Own.Runs->Next;
  if (raw(G.end()) > Graph::MostEvents ||
      TheMemory.Undo.bytes() > TheMemory.Undo.Limit) [[unlikely]]
    return haltAtLimit(L);

  FENCEPOST_INVARIANT(Op.Kind < OpKind::Wait && A.Source < G.end());
  FENCEPOST_INVARIANT(Now.InBlock == LaneId::None || Now.InBlock == L);
  Note &Its = Notes[raw(G.end())];
  Its.Refused = threshold(L);
  Its.History = Tried.fresh();
  Its.Variant = A.Variant;
  Its.Symmetric = Its.BeforePlain = false;
  EventId Id = G.end();
  if (A.Sources) [[unlikely]] {
    addParts(L, Combinations[A.Sources], A.Does);
  } else {
    draft(L, A);
    G.add();
  }
  const Event &E = G[Id];
  Now.Eager.erase(L);
  Now.Readers.erase(L);
  if (E.Kind == EventKind::Access)
    Now.Last = L;
  TheTurn.Reply = {.Old = E.Kind == EventKind::Access ? oldValue(A)
                          : Op.Kind == OpKind::Choose ? A.Variant
                                                      : 0,
                   .Variant = A.Variant,
                   .Wrote = E.Writes,
                   .Change = significance(E)};
  if (E.Split) [[unlikely]]
    for (EventId Part : G.partsOf(Id))
      TheTurn.Reply.Change =
          std::max(TheTurn.Reply.Change, significance(G[Part]));
  if (Recording) [[unlikely]]
    record(L, Id, A);
  if (AnyTwins && !trackTwins(L, Id)) [[unlikely]]
    return learnt({Fact::Asymmetric, 0, 0});

  if (E.Kind == EventKind::Access)
    return takeAccess(L, Id, A);
  switch (Op.Kind) {
  case OpKind::Create:
    return takeCreate(L, Id);
  case OpKind::Finish:
    for (LaneId Joiner : Now.Joining) {
      if (next(Joiner).A == raw(Own.Runs->Id)) {
        Now.Joining.erase(Joiner);
        Now.Eager.insert(Joiner);
      }
    }
    return Progress::Made;
  case OpKind::Exit:
    Now.Exited = true;
    return Progress::Made;
  case OpKind::Pause:
    Now.Parked.erase(L);
    break;
  case OpKind::AtomicBegin:
    Now.InBlock = L;
    break;
  case OpKind::AtomicEnd:
    Now.InBlock = LaneId::None;
    if (!blockKeptItsPromise(E))
      return Progress::Dead;
    break;
  default:
    break;
  }
  return run(L);
}

} // namespace fencepost::graph
