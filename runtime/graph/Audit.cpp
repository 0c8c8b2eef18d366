// Checks from the definitions what the search maintains step by step.

#include "graph/Audit.h"

#include "support/Invariant.h"

#include <map>

namespace fencepost::graph {
namespace {

/// Each write's place in its cell's coherence order, the newest being zero.
using Ages = std::map<EventId, unsigned>;

Ages auditCoherenceOrder(const Graph &G, const Cell &C) {
  Ages Found;
  EventId Later = EventId::None;
  for (EventId Id = C.Newest; Id != EventId::None; Id = G[Id].Before) {
    const Event &Write = G[Id];
    FENCEPOST_INVARIANT(Id < G.end() && !Found.contains(Id));
    FENCEPOST_INVARIANT(Write.Writes && Write.Where == &C);
    FENCEPOST_INVARIANT(Write.After == Later);
    // Nothing comes between an update and the write that it reads.
    FENCEPOST_INVARIANT(!Write.Reads || Write.Before == Write.Source);
    Found.emplace(Id, Found.size());
    Later = Id;
  }
  FENCEPOST_INVARIANT(G[Later].Kind == EventKind::Initial);
  return Found;
}

/// No access sees an older write than an access that happens before it does.
void auditCell(const Graph &G, const Cell &C) {
  Ages Writes = auditCoherenceOrder(G, C);
  auto AgeOf = [&](EventId Access) {
    EventId Write = G[Access].Writes ? Access : G[Access].Source;
    FENCEPOST_INVARIANT(Write <= Access && Writes.contains(Write));
    return Writes[Write];
  };
  for (EventId Id = C.Latest; Id != EventId::None; Id = G[Id].Earlier) {
    if (G[Id].Kind != EventKind::Access)
      continue;
    const int32_t *Seen =
        G.happensBefore(G.at(G[Id].Thread, G[Id].Position - 1));
    for (EventId Old = G[Id].Earlier; Old != EventId::None;
         Old = G[Old].Earlier)
      FENCEPOST_INVARIANT(!Graph::holds(Seen, G[Old]) ||
                          AgeOf(Id) + G[Id].Writes <= AgeOf(Old));
  }
}

void auditClocks(const Graph &G, EventId Id) {
  const Event &E = G[Id];
  EventId Previous = G.at(E.Thread, E.Position - 1);
  FENCEPOST_INVARIANT(G.at(E.Thread, E.Position) == G.firstPartOf(Id));
  FENCEPOST_INVARIANT(G.happensBefore(Id)[raw(E.Thread)] == E.Position);
  for (unsigned T = 0; T < G.threads(); ++T) {
    int32_t Before = G.happensBefore(Id)[T], InPrefix = G.porfPrefix(Id)[T];
    FENCEPOST_INVARIANT(G.happensBefore(Previous)[T] <= Before);
    FENCEPOST_INVARIANT(Before <= InPrefix);
    FENCEPOST_INVARIANT(InPrefix <= G.length(static_cast<ThreadIndex>(T)));
  }
}

/// Each thread is in one set at most, and a round that was taken for a wait has
/// changed no value but a lock's.
void auditThreads(const Execution &X) {
  const Graph &G = X.G;
  const Schedule &Ready = X.Ready;
  for (unsigned I = 0; I < G.threads(); ++I) {
    auto T = static_cast<ThreadIndex>(I);
    unsigned Sets = 0;
    for (const IndexSet &Each : {Ready.Eager, Ready.Readers, Ready.Postponed,
                                 Ready.Joining, Ready.Parked, Ready.Following})
      Sets += Each.contains(T);
    FENCEPOST_INVARIANT(Sets <= 1);
    if (!Ready.Parked.contains(T) || X.next(T).Kind != OpKind::Wait)
      continue;
    for (auto At = static_cast<int32_t>(X.next(T).A) + 1; At <= G.length(T);
         ++At) {
      const Event &E = G[G.at(T, At)];
      FENCEPOST_INVARIANT(E.Kind != EventKind::Create &&
                          E.Kind != EventKind::Join);
      FENCEPOST_INVARIANT(!E.Writes || (E.Flags & Operation::Quiet) ||
                          E.Val == G[E.Source].Val);
    }
  }
}

} // namespace

void audit(const Execution &X) {
  auditThreads(X);
  // To check each cell's accesses in pairs would take a long execution too
  // long.
  constexpr uint32_t MostAudited = 300;
  const Graph &G = X.G;
  if (raw(G.end()) > MostAudited)
    return;
  for (EventId Id{1}; Id < G.end(); Id = EventId{raw(Id) + 1}) {
    const Event &E = G[Id];
    if (E.Kind != EventKind::Initial && E.Kind != EventKind::Kept)
      auditClocks(G, Id);
    if (E.Where && E.Where->Latest == Id)
      auditCell(G, *E.Where);
  }
}

} // namespace fencepost::graph
