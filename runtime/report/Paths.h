// Finds the cycles and synchronisation paths that explain a failure.

#ifndef FENCEPOST_REPORT_PATHS_H
#define FENCEPOST_REPORT_PATHS_H

#include "report/Schedule.h"

namespace fencepost::report {

/// A run of one thread's steps on a path, and how the path goes on from it.
struct Segment {
  int First;
  int Last;
  /// To the next segment, which is another thread's.
  Relation Exit = Relation::ProgramOrder;
};

/// A cycle in program order, reads-from, coherence and from-read that visits
/// few threads: the proof that no interleaving gives this execution. Or
/// nothing.
std::vector<Segment> findCycle(const FailureGraph &, const Schedule &);

/// A path in program order and reads-from, along which From could have happened
/// before To. Or nothing.
std::vector<Segment> findSynchronisation(const FailureGraph &, int From,
                                         int To);

} // namespace fencepost::report

#endif
