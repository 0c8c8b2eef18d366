// Waiting loops that hold a lock at their back edge.

#ifndef FENCEPOST_PROGRAM_HOLDING_H
#define FENCEPOST_PROGRAM_HOLDING_H

#include "program/Thread.h"

namespace fencepost {

/// For a round that has changed nothing. Whether it let go of a lock that it
/// held at its start, in which case it is no wait.
bool letOthersIn(LoopState &);

} // namespace fencepost

#endif
