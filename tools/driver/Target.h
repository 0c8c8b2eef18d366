// Picks the platform that a program is built for, and finds the parts that it
// takes to link and run one. Each function throws Error if a part is missing.

#ifndef FENCEPOST_DRIVER_TARGET_H
#define FENCEPOST_DRIVER_TARGET_H

#include "driver/ClangLine.h"
#include "platform/CommandPlatform.h"

namespace fencepost::driver {

/// The platform that Line's last --target names, or else this machine's.
const Platform &targetOf(const ClangLine &Line);
/// The platform that an ELF file is for, or else this machine's.
const Platform &targetOfProgram(const std::string &Path);

/// The folder that holds the runtime for Target.
std::string runtimeFolder(const Platform &Target);
std::string runtimePath(const Platform &Target);

/// The emulator and its arguments, to go before a program for Target. Empty for
/// this machine's own platform.
Arguments launcherOf(const Platform &Target);
/// The folders in which such a program finds its libraries first, as
/// LD_LIBRARY_PATH lists them.
std::string libraryPathOf(const Platform &Target);

} // namespace fencepost::driver

#endif
