// Translates events and their sources into the steps of a trace.

#include "graph/Recording.h"

namespace fencepost::graph {

void Recording::reset(Recorder *New) {
  Records = New;
  InitialOrigins.clear();
  Steps.clear();
  if (Records)
    Records->start();
}

void Recording::noteInitial(const Cell &C) {
  InitialOrigins[G.end()] = Records->lastWrites(C.At, C.Size);
}

Origins Recording::originsOf(EventId Id) {
  Origins From{};
  size_t Byte = 0;
  for (EventId Part : G.partsOf(Id)) {
    const Event &E = G[Part];
    for (unsigned I = 0; E.Where && I < E.Where->Size; ++I)
      From[Byte++] = G[E.Source].Kind == EventKind::Initial
                         ? InitialOrigins[E.Source][I]
                         : Steps[G.firstPartOf(E.Source)];
  }
  return From;
}

void Recording::notePromise(EventId Id, unsigned Size) {
  Steps[Id] = Records->addPromise(G[Id].Where->At, Size, originsOf(Id));
}

void Recording::noteEvent(EventId Id, const Effect &Does) {
  const SuspendedThread &Its = X.thread(G[Id].Thread);
  Origins From = originsOf(Id);
  int Made = Records->addOperation(Its, X.Subject.Step.Reply, Does, From);
  Records->addEvent(Its, Made);
  if (auto [Promise, IsNew] = Steps.try_emplace(Id, Made); !IsNew)
    Records->keepPromise(Promise->second, Made);
  else if (G[Id].Writes)
    Records->placeWrite(Made, From);
}

Result Recording::finish(bool IsDeadlock, bool HasStopped) {
  if (!IsDeadlock)
    return HasStopped && X.Why.End == Ending::Violation
               ? Records->finishWithFailure(X.Why.Kind, X.Why.Message)
               : Records->finishWithDivergence();

  const Schedule &Ready = X.Ready;
  for (ThreadIndex T : Ready.Postponed | Ready.Parked | Ready.Following)
    Records->addBlocked(X.thread(T));
  for (ThreadIndex T : Ready.Joining)
    Records->addBlocked(X.thread(T));
  Result Found = Records->finishWithDeadlock();
  IndexSet Waiting = Ready.waiters();
  Records->trapIn(
      X.thread((Waiting.empty() ? Ready.Joining : Waiting).first()));
  return Found;
}

} // namespace fencepost::graph
