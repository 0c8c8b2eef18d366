// Guesses how much of a graph search is left.

#ifndef FENCEPOST_WORKERS_ESTIMATE_H
#define FENCEPOST_WORKERS_ESTIMATE_H

#include "graph/Search.h"

namespace fencepost::workers {

/// About how many executions the units hold. It explores a little of each, and
/// keeps nothing of what it finds.
double estimateExecutions(const graph::Settings &, const Facts &,
                          const std::vector<graph::WorkUnit> &);

} // namespace fencepost::workers

#endif
