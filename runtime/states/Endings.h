// How the executions of a state space end.

#ifndef FENCEPOST_STATES_ENDINGS_H
#define FENCEPOST_STATES_ENDINGS_H

#include "states/Space.h"

namespace fencepost::states {

/// The standard output of each complete execution, with some states in which it
/// ends so.
using Outcomes = std::map<std::string, std::vector<StateId>>;
Outcomes collectOutcomes(Space &);
/// Where a thread sleeps or spins for ever after the process has exited.
std::optional<Location> findThreadLeftStuck(Space &);

} // namespace fencepost::states

#endif
