// Samples executions at random, for programs too big to exhaust.

#ifndef FENCEPOST_GRAPH_SAMPLING_H
#define FENCEPOST_GRAPH_SAMPLING_H

#include "graph/Units.h"
#include "program/Recorder.h"

namespace fencepost::graph {

/// Runs up to Count executions. A failure of any kind ends as a Violation,
/// whose path is for replaySample.
UnitReport sample(Program &, const Settings &, const Facts &, uint64_t Seed,
                  uint64_t Count);

Result replaySample(Program &, Recorder &, const Settings &, const Facts &,
                    const Path &);

} // namespace fencepost::graph

#endif
