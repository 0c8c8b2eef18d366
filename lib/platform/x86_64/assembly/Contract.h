// Checks that an inline assembly statement keeps to its own constraints.
//
// One that does not works or fails by the compiler's choice of registers, so no
// single meaning can be explored for it. Nothing here depends on LLVM.

#ifndef FENCEPOST_LIB_PLATFORM_X86_64_ASSEMBLY_CONTRACT_H
#define FENCEPOST_LIB_PLATFORM_X86_64_ASSEMBLY_CONTRACT_H

#include "platform/x86_64/assembly/Signature.h"

#include <span>

namespace fencepost::assembly {

/// The statement changes the register of the input Changed, and then uses the
/// operand Used. That goes wrong only if the compiler gives both one register,
/// which it may do when they start with the same value.
struct Overlap {
  unsigned Changed;
  unsigned Used;
  std::string Fault;
};

struct Findings {
  /// If not empty, a noun phrase: what the statement does wrong, and its cure.
  std::string Fault;
  std::vector<Overlap> Overlaps;
  /// The registers whose upper four bytes the statement or the program reads.
  RegisterSet ReadWhole = 0;
};

/// Each of Code must have passed settleForm.
Findings checkContract(std::span<const Statement> Code, const Signature &Given);

} // namespace fencepost::assembly

#endif
