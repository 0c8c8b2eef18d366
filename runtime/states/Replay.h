// Follows a counterexample of the state search again.

#ifndef FENCEPOST_STATES_REPLAY_H
#define FENCEPOST_STATES_REPLAY_H

#include "program/Guide.h"
#include "states/Liveness.h"

namespace fencepost::states {

/// Runs one counterexample of an exact machine with full recording. The verdict
/// is Refused if it does not fail.
Result replay(Program &, Recorder &, const Settings &, const Facts &,
              const Path &);

/// For a machine that has been entered, and has found the counterexample.
Guide guideTo(Machine &, const Counterexample &);

/// A counterexample as a Path, and the reverse.
Path encode(const Counterexample &);
std::optional<Counterexample> decode(const Path &);

} // namespace fencepost::states

#endif
