// Tells that a graph search would never end in practice.

#ifndef FENCEPOST_GRAPH_HOPELESS_H
#define FENCEPOST_GRAPH_HOPELESS_H

#include "graph/Units.h"

namespace fencepost::graph {

/// A search with fewer than 2^33 leaves, which takes hours, is called hopeless
/// with a chance below one in ten thousand. False if that is not settled by the
/// time that Spent has grown by Budget. The answer depends on the arguments
/// alone.
bool isHopeless(Explorer &, Settings, const Facts &, uint64_t Budget,
                uint64_t &Spent);

} // namespace fencepost::graph

#endif
