// Runs the waiters of an execution on the newest values.

#include "graph/Deadlock.h"

#include "graph/Audit.h"
#include "graph/Gaps.h"
#include "support/Invariant.h"

namespace fencepost::graph {

/// Whether the thread's events after position From would read the same now.
bool DeadlockCheck::readsNewestValues(ThreadIndex T, int32_t From) const {
  for (int32_t I = From + 1; I <= G.length(T); ++I) {
    for (EventId Part : G.partsOf(G.at(T, I))) {
      const Event &E = G[Part];
      if (!E.Reads || E.Writes || G[E.Source].Val == G[E.Where->Newest].Val)
        continue;
      // The round itself may have changed the value, by taking a lock, either
      // before this read or after it.
      const Event &Source = G[E.Source];
      if (G[E.Where->Newest].Thread != T &&
          (Source.Thread != T || Source.Position <= From))
        return false;
    }
  }
  return true;
}

/// A quick test that rules out most dead ends.
bool DeadlockCheck::mightBeStuck(ThreadIndex T) {
  const Operation &Op = X.next(T);
  if (Op.Kind == OpKind::Wait)
    return readsNewestValues(T, static_cast<int32_t>(Op.A));
  if (Op.Kind == OpKind::AtomicBegin)
    return false;
  Alternative A = B.Options.onNewest(T);
  if (A.Does.Does == Effect::Sleep)
    return true;
  std::optional<int32_t> RoundStart = B.Waits.outcomeOf(T, A);
  if (RoundStart == KnownWaits::GoesOn)
    return B.Reads.alsoAwaitedBy(T, G.length(T));
  return !RoundStart || readsNewestValues(T, *RoundStart);
}

/// Waited if the thread sleeps or spins for ever.
StepResult DeadlockCheck::staysStuck(ThreadIndex T) {
  if (X.next(T).Kind != OpKind::Wait) {
    Alternative A = B.Options.onNewest(T);
    if (A.Does.Does == Effect::Sleep)
      return StepResult::Waited;
    X.Ready.Postponed.erase(T);
    StepResult Result = B.take(T, A);
    if (std::exchange(X.Ready.InPair, ThreadIndex::None) == T)
      return staysStuck(T);
    if (Result != StepResult::Waited)
      return Result;
    if (X.Ready.Dropped ||
        !readsNewestValues(T, static_cast<int32_t>(X.next(T).A)))
      return StepResult::Made;
  }

  int32_t Start = G.length(T);
  int32_t Length = Start - static_cast<int32_t>(X.next(T).A);
  StepResult Result = B.unpark(T);
  for (; Result == StepResult::Made && X.next(T).Kind < OpKind::Wait;
       --Length) {
    Alternative A = B.Options.onNewest(T);
    if (Length == 0 || A.Does.Does == Effect::Sleep ||
        X.next(T).Kind == OpKind::Join || X.next(T).Kind == OpKind::Finish ||
        X.next(T).Kind == OpKind::Exit)
      return StepResult::Made;
    Result = B.take(T, A);
    // A round that lets go of several locks is found to wait at each of them.
    if (Result == StepResult::Made && Length > 1 &&
        X.next(T).Kind == OpKind::Wait &&
        static_cast<int32_t>(X.next(T).A) < Start)
      Result = B.unpark(T);
  }
  if (Result == StepResult::Stopped || Result == StepResult::Dead)
    return Result;
  return X.next(T).Kind == OpKind::Wait &&
                 static_cast<int32_t>(X.next(T).A) == Start
             ? StepResult::Waited
             : StepResult::Made;
}

std::optional<Fact> DeadlockCheck::brokenAssumption() const {
  if (B.Groups.applies() && (X.Ready.Dropped || X.Ready.Exited) &&
      !B.Groups.survivesLeaf())
    return Fact{Fact::Asymmetric, 0, 0};
  const Knowledge &Known = X.Subject.Known;
  if (Known.hasAny(Fact::SpuriousReturns) && !X.IsSample) [[unlikely]]
    if (Fact More{Fact::SpuriousReturns, neededSpuriousReturns(G), 0};
        More.Subject <= ManySpuriousReturns && !Known.has(More))
      return More;
  return std::nullopt;
}

bool DeadlockCheck::breaksAssumption() {
  std::optional<Fact> New = brokenAssumption();
  if (New)
    X.restartWith(*New);
  return New.has_value();
}

Leaf DeadlockCheck::judge() {
  if (B.isInDoubt()) [[unlikely]]
    return Leaf::DeadEnd;
  if (SelfChecking) [[unlikely]]
    audit(X);
  if (breaksAssumption())
    return Leaf::Stopped;
  if (X.Ready.Dropped)
    return Leaf::DeadEnd;
  if (X.Ready.Cut)
    return Leaf::Bounded;

  IndexSet Waiting = X.Ready.waiters();
  for (ThreadIndex T : Waiting)
    if (!mightBeStuck(T))
      return X.Why.End == Ending::Done ? Leaf::DeadEnd : Leaf::Stopped;
  bool Finished = X.Ready.Exited || (Waiting | X.Ready.Joining).empty();
  for (ThreadIndex T : Waiting) {
    StepResult Result = staysStuck(T);
    if (X.Why.End != Ending::Done)
      return Leaf::Stopped;
    if (X.Ready.Dropped && breaksAssumption())
      return Leaf::Stopped;
    if (Result != StepResult::Waited)
      return Leaf::DeadEnd;
  }
  return Finished ? Leaf::Complete : Leaf::Deadlock;
}

} // namespace fencepost::graph
