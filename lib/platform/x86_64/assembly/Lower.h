// Turns x86-64 inline assembly into ordinary IR; see docs/assembly.md.

#ifndef FENCEPOST_LIB_PLATFORM_X86_64_ASSEMBLY_LOWER_H
#define FENCEPOST_LIB_PLATFORM_X86_64_ASSEMBLY_LOWER_H

namespace llvm {
class CallBase;
} // namespace llvm

namespace fencepost::assembly {

/// Replaces Call by what it does, or by a refusal. Assembly that only computes
/// in registers stays.
void lower(llvm::CallBase &Call);

} // namespace fencepost::assembly

#endif
