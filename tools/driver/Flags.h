// The flags that make Clang build a program which explores itself.

#ifndef FENCEPOST_DRIVER_FLAGS_H
#define FENCEPOST_DRIVER_FLAGS_H

#include "driver/Target.h"

namespace fencepost::driver {

/// The compiler flags that go before the user's, which may override them.
Arguments leadingCompileFlags(const Platform &Target);

/// The compiler flags that go after the user's, to override them.
Arguments trailingCompileFlags();

/// -fPIE, if the last flag of Line about position independence turns it off.
Arguments positionIndependence(const ClangLine &Line);

/// Keeps Clang from shortening absolute file names in the debug information.
/// Holds for the current folder only.
std::string fileNameFlag();

/// The linker's arguments for the runtime. They must come before any library,
/// as the runtime takes the place of functions of libc and libstdc++.
Arguments runtimeLinkerArguments(const Platform &Target);

/// Wraps the linker's arguments in the flags with which Clang passes them on.
Arguments throughClang(const Arguments &LinkerArguments);

/// Throws Error for a flag under which the runtime cannot work, or a target for
/// which there is none.
void rejectUnsupported(const ClangLine &Line);

} // namespace fencepost::driver

#endif
