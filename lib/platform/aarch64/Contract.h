// Checks that an AArch64 assembly statement keeps to its own constraints.
//
// One that does not works or fails by the compiler's
// choice of registers, so no single meaning can be explored for it.

#ifndef FENCEPOST_LIB_PLATFORM_AARCH64_CONTRACT_H
#define FENCEPOST_LIB_PLATFORM_AARCH64_CONTRACT_H

#include "platform/aarch64/Parser.h"

namespace fencepost::aarch64 {

/// The statement changes the register of one input, and then uses another. That
/// goes wrong only if the compiler gives both one register.
struct SharedStart {
  llvm::Value *Changed;
  llvm::Value *Used;
  std::string Fault;
};

struct Objections {
  /// If not empty, a noun phrase: what the statement does wrong, and its cure.
  std::string Fault;
  std::vector<SharedStart> IfEqual;
};

/// Follows every path through Code.
Objections checkContract(llvm::ArrayRef<Operation> Code, const Binding &Bound);

} // namespace fencepost::aarch64

#endif
