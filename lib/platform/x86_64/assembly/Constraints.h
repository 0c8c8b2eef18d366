// Reads the constraints and operands of a call of inline assembly.

#ifndef FENCEPOST_LIB_PLATFORM_X86_64_ASSEMBLY_CONSTRAINTS_H
#define FENCEPOST_LIB_PLATFORM_X86_64_ASSEMBLY_CONSTRAINTS_H

#include "platform/x86_64/assembly/Contract.h"

#include "llvm/IR/IRBuilder.h"

namespace fencepost::assembly {

/// The type and the value that the call passes for a Constraint.
struct Passed {
  llvm::Type *Shape = nullptr;
  /// The value of an input, or the address of an operand that is passed by
  /// address. Null for an output that is part of the call's result.
  llvm::Value *Argument = nullptr;
};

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

/// Value as an integer of its own width, or of one byte for a bool.
llvm::Value *asInteger(llvm::Value *Given, llvm::IRBuilder<> &B);

} // namespace fencepost::assembly

#endif
