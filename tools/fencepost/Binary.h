// Tells from a file's content whether it is a program that explores itself.

#ifndef FENCEPOST_FENCEPOST_BINARY_H
#define FENCEPOST_FENCEPOST_BINARY_H

#include <string>

namespace fencepost::driver {

/// Throws Error, with the reason, unless Path is a native program that holds
/// instrumented code and loads the runtime before libc. Does not run it.
void requireInstrumented(const std::string &Path);

} // namespace fencepost::driver

#endif
