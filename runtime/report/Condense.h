// Makes a state diagram small enough to read.

#ifndef FENCEPOST_REPORT_CONDENSE_H
#define FENCEPOST_REPORT_CONDENSE_H

#include "trace/Result.h"

namespace fencepost::report {

/// A diagram of more states than this is cut down to a neighbourhood.
inline constexpr size_t MostStatesDrawn = 100;
/// The size of that neighbourhood, unless the counterexample alone is larger.
inline constexpr size_t NeighbourhoodStates = 30;

/// Merges the states that look and behave alike, then cuts the diagram down if
/// it must, and says so. The states come in the order of their claim to be
/// drawn: the counterexample's in its order, then the rest breadth first.
void condense(StateDiagram &);

} // namespace fencepost::report

#endif
