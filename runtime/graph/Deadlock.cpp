// Judges an execution in which no thread can move.
//
// Most such executions with a waiting thread are no deadlock: the thread waits
// only because the search made it read an old value, or refuse a good one. So a
// deadlock is shown by running each waiter through a fresh round on the newest
// values.

#include "graph/Execution.h"

#include "graph/Audit.h"
#include "graph/Gaps.h"
#include "program/Knowledge.h"
#include "program/Recorder.h"
#include "support/Invariant.h"

namespace fencepost::graph {

LaneSet Execution::waiters() const {
  if (Now.InBlock == LaneId::None)
    return Now.Postponed | Now.Parked;
  LaneSet Owner;
  Owner.insert(Now.InBlock);
  return Owner;
}

/// Sleeps if there is no such alternative.
Alternative Execution::onNewest(LaneId L) {
  if (next(L).Kind > OpKind::Update)
    return {.Does = {.Does = Effect::Read}};
  if (isSplit(next(L)))
    return splitOnNewest(L);
  Cells::Entry &C = Places.find(next(L).Cell, next(L).Size);
  if (!prepareCell(L, C))
    return {};
  return {.Source = C.Newest, .Does = effectOf(L, {C.Newest})};
}

bool Execution::readsNewestValues(LaneId L, int32_t From) const {
  for (int32_t I = From + 1; I <= G.length(L); ++I) {
    for (EventId Part : G.partsOf(G.at(L, I))) {
      const Event &E = G[Part];
      if (!E.Reads || E.Writes || G[E.Source].Val == G[E.Where->Newest].Val)
        continue;
      // The round itself may have changed the value, by taking a lock, either
      // before this read or after it.
      const Event &Source = G[E.Source];
      if (G[E.Where->Newest].Lane != L &&
          (Source.Lane != L || Source.Index <= From))
        return false;
    }
  }
  return true;
}

/// A quick test that rules out most dead ends.
bool Execution::mightBeStuck(LaneId L) {
  const Operation &Op = next(L);
  if (Op.Kind == OpKind::Wait)
    return readsNewestValues(L, static_cast<int32_t>(Op.A));
  if (Op.Kind == OpKind::AtomicBegin)
    return false;
  Alternative A = onNewest(L);
  if (A.Does.Does == Effect::Sleep)
    return true;
  const Histories::Entry *Outcome = outcomeOf(L, A);
  if (!Outcome)
    return true;
  return Outcome->WaitsFrom != Histories::Entry::GoesOn &&
         readsNewestValues(L, Outcome->WaitsFrom);
}

/// Waited if the lane sleeps or spins for ever.
Progress Execution::staysStuck(LaneId L) {
  if (next(L).Kind != OpKind::Wait) {
    Alternative A = onNewest(L);
    if (A.Does.Does == Effect::Sleep)
      return Progress::Waited;
    Now.Postponed.erase(L);
    if (Progress Result = take(L, A); Result != Progress::Waited)
      return Result;
    if (!readsNewestValues(L, static_cast<int32_t>(next(L).A)))
      return Progress::Made;
  }

  int32_t Start = G.length(L);
  int32_t Length = Start - static_cast<int32_t>(next(L).A);
  Progress Result = unpark(L);
  for (; Result == Progress::Made && next(L).Kind < OpKind::Wait; --Length) {
    Alternative A = onNewest(L);
    if (Length == 0 || A.Does.Does == Effect::Sleep ||
        next(L).Kind == OpKind::Join || next(L).Kind == OpKind::Finish ||
        next(L).Kind == OpKind::Exit)
      return Progress::Made;
    Result = take(L, A);
    // A round that lets go of several locks is found to wait at each of them.
    if (Result == Progress::Made && Length > 1 &&
        next(L).Kind == OpKind::Wait && static_cast<int32_t>(next(L).A) < Start)
      Result = unpark(L);
  }
  if (Result == Progress::Stopped || Result == Progress::Dead)
    return Result;
  return next(L).Kind == OpKind::Wait &&
                 static_cast<int32_t>(next(L).A) == Start
             ? Progress::Waited
             : Progress::Made;
}

/// Each thread is in one set at most, and a round that was taken for a wait has
/// changed no value but a lock's.
void Execution::auditLeaf() const {
  // A check of each cell's accesses in pairs would take a long execution too
  // long.
  constexpr uint32_t MostAudited = 300;
  if (raw(G.end()) <= MostAudited)
    audit(G);
  for (unsigned I = 0; I < G.lanes(); ++I) {
    auto L = static_cast<LaneId>(I);
    unsigned Sets = 0;
    for (const LaneSet &Each : {Now.Eager, Now.Readers, Now.Postponed,
                                Now.Joining, Now.Parked, Now.Following})
      Sets += Each.contains(L);
    FENCEPOST_INVARIANT(Sets <= 1);
    if (!Now.Parked.contains(L) || next(L).Kind != OpKind::Wait)
      continue;
    for (auto At = static_cast<int32_t>(next(L).A) + 1; At <= G.length(L);
         ++At) {
      const Event &E = G[G.at(L, At)];
      FENCEPOST_INVARIANT(E.Kind != EventKind::Create &&
                          E.Kind != EventKind::Join);
      FENCEPOST_INVARIANT(!E.Writes || (E.Flags & Operation::Quiet) ||
                          E.Val == G[E.Source].Val);
    }
  }
}

Leaf Execution::judge() {
  if (SelfChecking) [[unlikely]]
    auditLeaf();
  if (AnyTwins && (Now.Dropped || Now.Exited) && !twinsSurviveLeaf()) {
    learnt({Fact::Asymmetric, 0, 0});
    return Leaf::Stopped;
  }
  if (knowsAbout(Fact::SpuriousReturns) && !runMode().Sampling) [[unlikely]] {
    if (Fact More{Fact::SpuriousReturns, neededSpuriousReturns(G), 0};
        More.Subject <= ManySpuriousReturns && !knows(More)) {
      learnt(More);
      return Leaf::Stopped;
    }
  }
  if (Now.Dropped)
    return Leaf::DeadEnd;
  LaneSet Waiting = waiters();
  if (Now.Cut)
    return Leaf::Bounded;

  for (LaneId L : Waiting)
    if (!mightBeStuck(L))
      return Why.End == Ending::Done ? Leaf::DeadEnd : Leaf::Stopped;
  bool Finished = Now.Exited || (Waiting | Now.Joining).empty();
  for (LaneId L : Waiting) {
    Progress Result = staysStuck(L);
    if (Why.End != Ending::Done)
      return Leaf::Stopped;
    if (Result != Progress::Waited)
      return Leaf::DeadEnd;
  }
  return Finished ? Leaf::Complete : Leaf::Deadlock;
}

std::optional<Location> Execution::stuckAt() const {
  LaneSet Waiting = waiters();
  if (Waiting.empty())
    return std::nullopt;
  return locationOf(thread(Waiting.first()));
}

void Execution::recordDeadlock() {
  for (LaneId L : Now.Postponed | Now.Parked | Now.Following)
    recordBlocked(*lane(L).Runs);
  for (LaneId L : Now.Joining)
    recordBlocked(*lane(L).Runs);
}

void Execution::trapInBlockedThread() {
  LaneSet Waiting = waiters();
  trapIn(*lane(Waiting.empty() ? Now.Joining.first() : Waiting.first()).Runs);
}

} // namespace fencepost::graph
