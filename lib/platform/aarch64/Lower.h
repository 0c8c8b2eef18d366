// Turns AArch64 inline assembly into ordinary IR; see docs/aarch64.md.

#ifndef FENCEPOST_LIB_PLATFORM_AARCH64_LOWER_H
#define FENCEPOST_LIB_PLATFORM_AARCH64_LOWER_H

#include "llvm/IR/InstrTypes.h"

namespace fencepost::aarch64 {

/// As PassPlatform::LowerAssembly.
void lowerAssembly(llvm::CallBase &Call);

} // namespace fencepost::aarch64

#endif
