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
    const int32_t *Seen = G.happensBefore(G.at(G[Id].Lane, G[Id].Index - 1));
    for (EventId Old = G[Id].Earlier; Old != EventId::None;
         Old = G[Old].Earlier)
      FENCEPOST_INVARIANT(!Graph::holds(Seen, G[Old]) ||
                          AgeOf(Id) + G[Id].Writes <= AgeOf(Old));
  }
}

void auditClocks(const Graph &G, EventId Id) {
  const Event &E = G[Id];
  EventId Previous = G.at(E.Lane, E.Index - 1);
  FENCEPOST_INVARIANT(G.at(E.Lane, E.Index) == G.firstPartOf(Id));
  FENCEPOST_INVARIANT(G.happensBefore(Id)[raw(E.Lane)] == E.Index);
  for (unsigned L = 0; L < G.lanes(); ++L) {
    int32_t Before = G.happensBefore(Id)[L], Cause = G.causes(Id)[L];
    FENCEPOST_INVARIANT(G.happensBefore(Previous)[L] <= Before);
    FENCEPOST_INVARIANT(Before <= Cause);
    FENCEPOST_INVARIANT(Cause <= G.length(static_cast<LaneId>(L)));
  }
}

} // namespace

void audit(const Graph &G) {
  for (EventId Id{1}; Id < G.end(); Id = EventId{raw(Id) + 1}) {
    const Event &E = G[Id];
    if (E.Kind != EventKind::Initial)
      auditClocks(G, Id);
    if (E.Where && E.Where->Latest == Id)
      auditCell(G, *E.Where);
  }
}

} // namespace fencepost::graph
