// Records a failure that a search has found, and names it by a replay token.

#ifndef FENCEPOST_ENTRY_WITNESS_H
#define FENCEPOST_ENTRY_WITNESS_H

#include "graph/Search.h"
#include "options/Options.h"
#include "states/Search.h"

namespace fencepost {

Result witnessGraph(const graph::Settings &, const Options &, const Facts &,
                    const Path &);
Result witnessSample(const graph::Settings &, const Options &, const Facts &,
                     const Path &);
Result witnessStates(const states::Settings &, const Options &, const Facts &,
                     const Path &);

/// Shows a failure by another execution that fails in the same way.
void adoptFailure(Result &, const Result &Other);

/// Runs the execution that --replay names, or gives the reason why not.
std::optional<Result> replayToken(const Options &, std::string &Error);

/// Applies the options that bear on how the program runs.
void configure(const Options &);

} // namespace fencepost

#endif
