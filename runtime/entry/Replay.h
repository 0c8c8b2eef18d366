// Runs the execution that --replay names.

#ifndef FENCEPOST_ENTRY_REPLAY_H
#define FENCEPOST_ENTRY_REPLAY_H

#include "entry/Workbench.h"
#include "options/Options.h"

namespace fencepost {

/// Gives nothing, and the reason in Error, if the token does not fit.
std::optional<Result> replayToken(Workbench &, const Options &,
                                  std::string &Error);

} // namespace fencepost

#endif
