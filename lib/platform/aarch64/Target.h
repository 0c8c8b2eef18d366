// Declares the pass's platform for AArch64.

#ifndef FENCEPOST_LIB_PLATFORM_AARCH64_TARGET_H
#define FENCEPOST_LIB_PLATFORM_AARCH64_TARGET_H

#include "platform/PassPlatform.h"

namespace fencepost::aarch64 {

extern const PassPlatform Target;

} // namespace fencepost::aarch64

#endif
