// What a write means to a waiting loop.
//
// A *restore* is a store of the value that its thread stored there last. It
// changes nothing, as long as no other thread's store can come between the two.
// If one can, the cell is *contested*.

#ifndef FENCEPOST_GRAPH_RESTORES_H
#define FENCEPOST_GRAPH_RESTORES_H

#include "graph/Execution.h"

namespace fencepost::graph {

inline Answer::Significance significanceOf(const Graph &G, const Event &E) {
  const Event &Before = G[E.Source];
  if (!E.Writes)
    return Answer::None;
  if (E.Val != Before.Val)
    return Answer::Visible;
  // Nothing can come between a read and a write that are one step.
  if (E.Reads || (E.Block != EventId::None && Before.FirstReader > E.Block))
    return Answer::None;
  return Before.Thread == E.Thread ? Answer::Restore : Answer::Visible;
}

/// The fact that a cell is contested, if this write shows it. Splits says
/// whether the search splits any access.
std::optional<Fact> contestBy(const Execution &, const Event &Write,
                              bool Splits);

} // namespace fencepost::graph

#endif
