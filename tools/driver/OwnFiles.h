// Tells the runtime which files a program is made of, for its note on a branch
// for AArch64 that was not compiled.

#ifndef FENCEPOST_DRIVER_OWNFILES_H
#define FENCEPOST_DRIVER_OWNFILES_H

#include "driver/Invocation.h"
#include "driver/Workspace.h"

namespace fencepost::driver {

/// Sets OwnFilesVariable for the searches to come, if one can have such a note.
void announceOwnFiles(const Invocation &Call, const Workspace &Space);

} // namespace fencepost::driver

#endif
