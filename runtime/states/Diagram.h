// Draws the states of a small program, as a textbook would.

#ifndef FENCEPOST_STATES_DIAGRAM_H
#define FENCEPOST_STATES_DIAGRAM_H

#include "options/Options.h"
#include "trace/Result.h"

namespace fencepost::states {

/// If a report wants it, gives a diagram to the first result that is a
/// violation, or else to the first. It is of that result's model, or of sc
/// where that is rc11 or the failure needs no reordering. There is none if the
/// state search cannot take the program.
void addDiagram(const Options &, std::vector<Result> &);

} // namespace fencepost::states

#endif
