// How the executions of a state space end.

#ifndef FENCEPOST_STATES_ENDINGS_H
#define FENCEPOST_STATES_ENDINGS_H

#include "states/Space.h"

namespace fencepost::states {

/// The standard output of each complete execution.
std::set<std::string> collectOutcomes(Space &);
/// Where a thread sleeps or spins for ever after the process has exited.
std::optional<Location> findThreadLeftStuck(Space &);

} // namespace fencepost::states

#endif
