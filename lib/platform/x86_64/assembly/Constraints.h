// Reads the constraints and operands of a call of inline assembly.

#ifndef FENCEPOST_LIB_PLATFORM_X86_64_ASSEMBLY_CONSTRAINTS_H
#define FENCEPOST_LIB_PLATFORM_X86_64_ASSEMBLY_CONSTRAINTS_H

#include "platform/InlineAssembly.h"
#include "platform/x86_64/assembly/Contract.h"

namespace fencepost::assembly {

struct Interface {
  Signature Given;
  std::vector<Passed> Operands;
};

/// Empty if a constraint is not understood.
std::optional<Interface> readConstraints(llvm::CallInst &Call);

/// Emits the test of whether a compiler could give both operands of Pair one
/// register.
llvm::Value *mayOverlap(const Overlap &Pair, const Interface &Call,
                        llvm::IRBuilder<> &B);

} // namespace fencepost::assembly

#endif
