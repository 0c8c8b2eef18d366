// Checks the program under all the models that are asked for.

#ifndef FENCEPOST_ENTRY_TOURNAMENT_H
#define FENCEPOST_ENTRY_TOURNAMENT_H

#include "entry/Workbench.h"
#include "options/Options.h"

#include <functional>

namespace fencepost {

/// Is given the verdicts so far whenever a long run has a new one.
using Listener = std::function<void(const std::vector<Result> &)>;

/// A result for each of the options' models. It gives up, as inconclusive,
/// after about MostWork work.
std::vector<Result> checkModels(Workbench &, const Options &,
                                uint64_t MostWork = UINT64_MAX,
                                const Listener & = {});

} // namespace fencepost

#endif
