// Catches a program whose behaviour depends on state that backtracking does not
// restore.

#ifndef FENCEPOST_GRAPH_DETERMINISM_H
#define FENCEPOST_GRAPH_DETERMINISM_H

#include "program/Program.h"

namespace fencepost::graph {

/// Whether the program's first execution goes the same way when it is run
/// twice.
bool repeatsItself(Program &, Model, const Facts &);

} // namespace fencepost::graph

#endif
