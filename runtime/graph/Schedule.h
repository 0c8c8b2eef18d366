// Which threads of a partial execution can move, and which moves next.

#ifndef FENCEPOST_GRAPH_SCHEDULE_H
#define FENCEPOST_GRAPH_SCHEDULE_H

#include "graph/IndexSet.h"
#include "program/Drops.h"

#include <optional>

namespace fencepost::graph {

/// A thread is in one of the sets at most. It is in none once it has finished,
/// been cut or dropped the execution.
struct Schedule {
  IndexSet Eager;     ///< Their next operation reads nothing.
  IndexSet Readers;   ///< There may be a write that they have not passed over.
  IndexSet Postponed; ///< They wait for a new write.
  IndexSet Joining;
  /// They have paused, or a round of a wait is in the graph and stays there.
  IndexSet Parked;
  IndexSet Following; ///< They wait for a symmetric thread to move first.
  /// By joinBit: the threads that have finished, and those that are joined.
  Value Finished = 0, Joined = 0;
  ThreadIndex Last{0}; ///< The one that made the latest access.
  ThreadIndex InBlock = ThreadIndex::None; ///< Of fencepost_atomic_begin.
  ThreadIndex InPair = ThreadIndex::None;  ///< Between its two accesses.
  bool Exited = false;
  bool Cut = false;            ///< A loop has reached its bound.
  std::optional<Drop> Dropped; ///< Why a thread gave the execution up.

  /// Whether every other thread waits for a write or an end that is yet to
  /// come.
  bool isOnlyMover(ThreadIndex T) const {
    IndexSet Others = Eager | Readers | Parked | Following;
    Others.erase(T);
    return Others.empty() && !Dropped;
  }
  /// Those that sleep or spin, and keep the execution from going on.
  IndexSet waiters() const {
    if (InBlock == ThreadIndex::None)
      return Postponed | Parked;
    IndexSet Owner;
    Owner.insert(InBlock);
    return Owner;
  }
};

} // namespace fencepost::graph

#endif
