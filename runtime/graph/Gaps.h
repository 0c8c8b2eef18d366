// Watches whether a limit on spurious returns in a row hides anything.

#ifndef FENCEPOST_GRAPH_GAPS_H
#define FENCEPOST_GRAPH_GAPS_H

#include "graph/Graph.h"

namespace fencepost::graph {

/// The most spurious returns in a row of which no gap could be removed; see
/// program/Spurious.cpp. One if there is no gap.
unsigned neededSpuriousReturns(const Graph &);

} // namespace fencepost::graph

#endif
