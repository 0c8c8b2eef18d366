// What is known of the loaded objects and the code in them.

#ifndef FENCEPOST_INTERCEPTORS_LIBRARIES_H
#define FENCEPOST_INTERCEPTORS_LIBRARIES_H

#include <span>

namespace fencepost {

/// Whether the pass compiled the function that starts at Code.
bool isInstrumented(const void *Code);

/// Whether Code belongs to the unwinder, the C++ library or the runtime.
bool isSupportCode(const void *Code);

/// The executable's destructor functions, in the order of its table.
std::span<void (*const)()> executableFinalizers();

} // namespace fencepost

#endif
