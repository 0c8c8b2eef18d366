// Finds the code that a source has for a processor that it is not compiled for.

#ifndef FENCEPOST_TOOLS_FENCEPOST_OTHERBRANCH_H
#define FENCEPOST_TOOLS_FENCEPOST_OTHERBRANCH_H

#include "driver/Invocation.h"
#include "driver/Workspace.h"

namespace fencepost::driver {

/// The value of NoteVariable. It is empty unless Call asks for the model of a
/// platform other than its target, and its own files test for that platform.
std::string noteOnOtherBranch(const Invocation &Call, const Workspace &Space);

} // namespace fencepost::driver

#endif
