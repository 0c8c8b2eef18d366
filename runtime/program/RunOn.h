// Runs a partial execution to its end at nearly native speed.

#ifndef FENCEPOST_PROGRAM_RUNON_H
#define FENCEPOST_PROGRAM_RUNON_H

#include "program/Thread.h"

namespace fencepost {

/// As Program::runOn.
RunOnEnd runOn(std::span<SuspendedThread *const>, uint64_t Work);

} // namespace fencepost

#endif
