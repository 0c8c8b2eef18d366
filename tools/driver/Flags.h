// The flags that make Clang build a program which explores itself.

#ifndef FENCEPOST_DRIVER_FLAGS_H
#define FENCEPOST_DRIVER_FLAGS_H

#include "driver/ClangLine.h"

namespace fencepost::driver {

/// Go before the user's flags, which may override them.
Arguments leadingCompileFlags();

/// Go after the user's flags, to override them.
Arguments trailingCompileFlags();

/// What undoes a -fno-pic or the like that has the last word in Line.
Arguments positionIndependence(const ClangLine &Line);

/// Keeps Clang from shortening absolute file names in the debug information.
/// Holds for the current folder only.
std::string fileNameFlag();

/// For the linker itself, before any library: the runtime takes the place of
/// functions of libc and libstdc++.
Arguments runtimeLinkerArguments();

/// As Clang passes them on to the linker.
Arguments throughClang(const Arguments &LinkerArguments);

/// Throws Error for a flag under which the runtime cannot work.
void refuseUnsupported(const ClangLine &Line);

} // namespace fencepost::driver

#endif
