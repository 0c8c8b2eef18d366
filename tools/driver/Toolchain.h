// Finds Clang, and Fencepost's own parts relative to the running executable.
// Each function throws Error if its part is missing.

#ifndef FENCEPOST_DRIVER_TOOLCHAIN_H
#define FENCEPOST_DRIVER_TOOLCHAIN_H

#include <string>

namespace fencepost::driver {

inline constexpr const char *RuntimeName = "libfencepost_rt.so";

/// PREFIX/lib/fencepost, for an executable there or in PREFIX/bin.
const std::string &libraryFolder();

/// The path of Name in the library folder.
std::string libraryPart(const std::string &Name);

inline std::string pluginPath() { return libraryPart("FencepostPass.so"); }
/// Holds fencepost.h and the headers that stand in front of the system's.
inline std::string includeFolder() { return libraryPart("include"); }

/// The Clang that the plugin was built for, or the one that FENCEPOST_CLANG
/// names, which must be of the same major version.
const std::string &clangPath();

} // namespace fencepost::driver

#endif
