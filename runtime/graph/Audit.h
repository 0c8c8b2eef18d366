// The invariants of an execution graph, for --self-check.

#ifndef FENCEPOST_GRAPH_AUDIT_H
#define FENCEPOST_GRAPH_AUDIT_H

#include "graph/Graph.h"

namespace fencepost::graph {

/// Ends the process if the graph is malformed or incoherent.
void audit(const Graph &);

} // namespace fencepost::graph

#endif
