// Samples executions at random, for programs too big to exhaust.

#ifndef FENCEPOST_GRAPH_SAMPLING_H
#define FENCEPOST_GRAPH_SAMPLING_H

#include "graph/Search.h"

namespace fencepost::graph {

/// Runs up to Count executions. A failure of any kind ends as a Violation,
/// whose path is for replaySample.
UnitReport sample(const Settings &, const Facts &, uint64_t Seed,
                  uint64_t Count);

Result replaySample(const Settings &, const Facts &, const Path &);

} // namespace fencepost::graph

#endif
