// The meaning of x86 instructions, as IR.

#ifndef FENCEPOST_LIB_PLATFORM_X86_64_ASSEMBLY_INSTRUCTIONS_H
#define FENCEPOST_LIB_PLATFORM_X86_64_ASSEMBLY_INSTRUCTIONS_H

#include "platform/x86_64/assembly/Machine.h"

namespace fencepost::assembly {

/// Emits S, which is no jump and has passed settleForm. B must stand before the
/// terminator of a block, and that block may be split.
void emitInstruction(const Statement &S, Machine &State, llvm::IRBuilder<> &B);

} // namespace fencepost::assembly

#endif
