// Declares the pass's platform for x86-64.

#ifndef FENCEPOST_LIB_PLATFORM_X86_64_TARGET_H
#define FENCEPOST_LIB_PLATFORM_X86_64_TARGET_H

#include "platform/PassPlatform.h"

namespace fencepost::x86_64 {

extern const PassPlatform Target;

} // namespace fencepost::x86_64

#endif
