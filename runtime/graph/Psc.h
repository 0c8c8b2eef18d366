// The seq_cst axiom of RC11: the partial order psc has no cycle.

#ifndef FENCEPOST_GRAPH_PSC_H
#define FENCEPOST_GRAPH_PSC_H

#include "graph/GlobalOrder.h"

namespace fencepost::graph {

class ScOrder {
public:
  /// Whether the newest event has closed a cycle in psc.
  bool hasCycle(const Graph &);

private:
  bool reachesItself(EventId Start);
  void followAccess(EventId);
  void followFence(EventId);
  void reach(EventId);
  /// The fences that Front, the first position in each thread, happens before.
  void reachFencesAfterFront();
  void addToFront(const Event &);

  bool happensBefore(const Event &From, EventId To) const;
  /// Orders the accesses to a cell by extended coherence.
  unsigned ecoRank(EventId) const;
  /// The neighbour in program order that is not an access to the same cell. A
  /// plain access is no event, so the event on its far side stands for it.
  EventId nextElsewhere(const Event &) const;
  EventId previousElsewhere(const Event &) const;

  const Graph *G = nullptr;
  Successors Possible;
  std::vector<EventId> Accesses, Fences; ///< Those that could be on a cycle.
  std::vector<unsigned> Rank;
  std::vector<bool> Reached;
  std::vector<EventId> Work;
  std::vector<std::pair<const Cell *, unsigned>> Earliest;
  std::array<int32_t, MaxThreads> Front;
};

} // namespace fencepost::graph

#endif
