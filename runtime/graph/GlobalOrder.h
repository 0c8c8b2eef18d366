// The global order, in which events take effect for all threads. It consists of
// preserved program order, coherence, from-read, and reads-from between
// threads.

#ifndef FENCEPOST_GRAPH_GLOBALORDER_H
#define FENCEPOST_GRAPH_GLOBALORDER_H

#include "graph/Graph.h"

#include <vector>

namespace fencepost::graph {

/// The part of program order that is in the global order.
enum class Preserved : uint8_t {
  Everything,        ///< sc.
  AllButStoreToLoad, ///< tso.
  /// pso: a store stays before later events only across a release or a drain.
  LoadsAndReleases,
  /// What seq_cst fences impose under any model. That is enough to keep an
  /// atomic block indivisible, since it begins and ends with one.
  AcrossScFences
};

/// The set of events that must take effect after some given ones.
class Successors {
public:
  void begin(const Graph &, Preserved);
  void add(EventId);
  bool contains(EventId Id) const { return Visited[raw(Id)] == Round; }

  /// Whether the thread's next event would be among them by program order.
  bool precedeNext(ThreadIndex, Drain, Order) const;

  /// Whether the newest event lies on a cycle. An atomic block counts as one
  /// event, and so does a split access.
  bool newestIsOnCycle(const Graph &, Preserved);

private:
  struct ThreadState {
    int32_t AllFrom; ///< Every event from this position on is in the set.
    bool Store;      ///< A buffered store of the thread is in the set.
    bool Fence;      ///< So is a release fence after one.
  };

  void reach(EventId);
  void reachAllFrom(ThreadIndex, int32_t Position);
  void followCommunication(const Event &);
  void followProgramOrder(const Event &);
  void drain();

  const Graph *G = nullptr;
  Preserved Kept = Preserved::Everything;
  uint32_t Round = 0;
  std::vector<uint32_t> Visited;
  std::vector<EventId> Work;
  std::array<ThreadState, MaxThreads> Threads;
};

} // namespace fencepost::graph

#endif
