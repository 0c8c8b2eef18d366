// The invariants of an execution, for --self-check.

#ifndef FENCEPOST_GRAPH_AUDIT_H
#define FENCEPOST_GRAPH_AUDIT_H

#include "graph/Execution.h"

namespace fencepost::graph {

/// Ends the process if the graph is malformed or incoherent, or the schedule
/// does not fit it.
void audit(const Execution &);

} // namespace fencepost::graph

#endif
