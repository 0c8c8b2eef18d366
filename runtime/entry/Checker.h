// Checks the program on one model, choosing between the searches.

#ifndef FENCEPOST_ENTRY_CHECKER_H
#define FENCEPOST_ENTRY_CHECKER_H

#include "entry/Workbench.h"
#include "options/Options.h"

namespace fencepost {

/// Gives up, as inconclusive, after about MostWork steps.
Result checkModel(Workbench &, const Options &, Model,
                  uint64_t MostWork = UINT64_MAX);

/// As checkModel with the graph search alone, but gives nothing if a loop looks
/// endless.
std::optional<Result> checkIfItEnds(Workbench &, const Options &, Model);

} // namespace fencepost

#endif
