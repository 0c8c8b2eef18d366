// Compiles and links sources into a binary that explores itself.

#ifndef FENCEPOST_DRIVER_BUILD_H
#define FENCEPOST_DRIVER_BUILD_H

#include "driver/Process.h"
#include "driver/Workspace.h"

namespace fencepost::driver {

struct BuildRequest {
  /// C, C++ or LLVM IR, in any mixture; also objects and libraries.
  Arguments Files;
  /// For the compiler and the linker. A -std applies to its own language only.
  Arguments Flags;
  /// Takes the compiler's and linker's messages, instead of standard error.
  std::string ErrorFile;
};

/// Returns the path of the binary, which is Name in Space. Throws Error if a
/// file is missing or does not build.
std::string buildProgram(const BuildRequest &Request, const Workspace &Space,
                         const std::string &Name = "program");

/// The compiler and all the flags that buildProgram gives it for File, short of
/// an action (-c, -E, ...), the file itself and the output.
Arguments compilerCommand(const std::string &File, const Arguments &Flags);

/// The user's input files: Request's own, and any among its flags.
Arguments inputsOf(const BuildRequest &Request);

} // namespace fencepost::driver

#endif
