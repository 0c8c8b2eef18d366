// Runs the execution that --replay names.

#ifndef FENCEPOST_ENTRY_REPLAY_H
#define FENCEPOST_ENTRY_REPLAY_H

#include "options/Options.h"
#include "trace/Result.h"

namespace fencepost {

/// Gives nothing, and the reason in Error, if the token does not fit.
std::optional<Result> replayToken(const Options &, std::string &Error);

} // namespace fencepost

#endif
