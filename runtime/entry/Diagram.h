// Decides which result gets a diagram of states, and of which model.

#ifndef FENCEPOST_ENTRY_DIAGRAM_H
#define FENCEPOST_ENTRY_DIAGRAM_H

#include "entry/Workbench.h"
#include "options/Options.h"

namespace fencepost {

/// If a report wants it, gives a diagram to the first result that is a
/// violation, or else to the first. It is of that result's model, or of sc
/// where the state search lacks that model or the failure needs no reordering.
void addDiagram(Workbench &, const Options &, std::vector<Result> &);

} // namespace fencepost

#endif
