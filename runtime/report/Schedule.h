// Puts an execution in the order that is easiest to follow.

#ifndef FENCEPOST_REPORT_SCHEDULE_H
#define FENCEPOST_REPORT_SCHEDULE_H

#include "report/FailureGraph.h"

namespace fencepost::report {

struct Move {
  int StepIndex;
  /// The write, made by an earlier move, now becomes visible to every thread.
  bool Lands = false;
  bool InCycle = false;
  /// Only the update's read takes effect. A later move lands its write.
  bool ReadsOnly = false;
};

struct Schedule {
  /// Every kept step once, and a landing for some of the delayed ones.
  std::vector<Move> Moves;
  /// By index in the trace: the writes that do not land as they are made, or
  /// the accesses that a later step of their thread passes. If there are none,
  /// the moves are a sequentially consistent interleaving.
  std::vector<bool> Delayed;
  /// The moves are a run of a store-buffer machine, in which a delayed write
  /// waits in a buffer. Otherwise some threads may see it before it lands.
  bool HasBuffers = false;
};

/// Shown says, by index in the trace, which steps get a row. Aims at the fewest
/// delayed writes, then the fewest switches of thread between shown steps, then
/// the shortest delays. It delays no write if the execution allows that. The
/// steps of an endless cycle stay after the rest. A thread's moves are in
/// program order, unless the model runsOutOfOrder; see MemoryOrder.h.
Schedule schedule(const FailureGraph &, const std::vector<bool> &Shown);

} // namespace fencepost::report

#endif
