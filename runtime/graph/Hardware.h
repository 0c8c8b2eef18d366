// Consistency under sc, tso and pso: the order in which events take effect for
// all threads has no cycle (Alglave, Maranget and Tautschnig, TOPLAS 2014).
// That order is preserved program order, coherence, from-read, and reads-from
// between threads.

#ifndef FENCEPOST_GRAPH_HARDWARE_H
#define FENCEPOST_GRAPH_HARDWARE_H

#include "graph/Graph.h"

namespace fencepost::graph {

/// The set of events that must take effect after some given ones.
class Successors {
public:
  /// The rules of RC11 here are only those that seq_cst fences impose on any
  /// model. They serve to keep atomic blocks indivisible.
  void begin(const Graph &, Model Rules);
  void add(EventId);
  bool contains(EventId Id) const { return Visited[raw(Id)] == Round; }

  /// Whether the lane's next event would be among them by program order.
  bool precedeNext(LaneId, Drain, Order) const;

  /// Whether the newest event lies on a cycle. An atomic block counts as one
  /// event, and so does a split access.
  bool newestIsOnCycle(const Graph &, Model Rules);

private:
  struct LaneState {
    int32_t AllFrom; ///< Every event from this index on is in the set.
    bool Store;
    bool Fence;
  };

  void reach(EventId);
  void reachAllFrom(LaneId, int32_t Index);
  void followCommunication(const Event &);
  void followProgramOrder(const Event &);
  void drain();

  const Graph *G = nullptr;
  Model Rules = Model::SC;
  uint32_t Round = 0;
  std::vector<uint32_t> Visited;
  std::vector<EventId> Work;
  std::array<LaneState, MaxThreads> Lanes;
};

} // namespace fencepost::graph

#endif
