// Checks the program on one model, choosing between the searches.

#ifndef FENCEPOST_ENTRY_CHECKER_H
#define FENCEPOST_ENTRY_CHECKER_H

#include "options/Options.h"
#include "trace/Result.h"

namespace fencepost {

/// Gives up, as inconclusive, after about MostWork steps.
Result checkModel(const Options &, Model, uint64_t MostWork = UINT64_MAX);

/// As checkModel under rc11, but gives nothing if a loop looks endless.
std::optional<Result> checkIfItEnds(const Options &);

} // namespace fencepost

#endif
