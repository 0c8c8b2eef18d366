// Records a failure that a search has found, and names it by a replay token.

#ifndef FENCEPOST_ENTRY_WITNESS_H
#define FENCEPOST_ENTRY_WITNESS_H

#include "entry/Workbench.h"
#include "graph/Prober.h"
#include "options/Options.h"
#include "states/Search.h"
#include "workers/Token.h"

namespace fencepost {

Result witnessGraph(Workbench &, const graph::Settings &, const Options &,
                    const Facts &, const Path &);
Result witnessSample(Workbench &, const graph::Settings &, const Options &,
                     const Facts &, const Path &);
Result witnessStates(Workbench &, const states::Settings &, const Options &,
                     const Facts &, const Path &);

/// For a script that confirms what the state search has found.
Result witnessScript(Workbench &, Model, const Options &, const Facts &,
                     const Path &);
/// Also takes a refusal.
Result witnessProbe(Workbench &, const Options &,
                    const graph::Prober::Finding &);

/// Shows a failure by another execution that fails in the same way.
void adoptFailure(Result &, const Result &Other);

/// Runs the execution that a token names, under the current configuration.
Result play(Workbench &, const Token &);
/// The options of the search that made a token; Given supplies the rest.
Options optionsOf(const Token &, const Options &Given);

/// Applies the options that bear on how the program runs, or says what is wrong
/// with them.
std::optional<std::string> configure(const Options &,
                                     bool FirstEdition = false);

} // namespace fencepost

#endif
