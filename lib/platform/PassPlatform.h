// All that the rest of the pass knows about the processor of a module.
//
// One plugin serves every target, so the module's triple picks the platform. A
// new processor gets a folder here, and an entry in PassPlatform.cpp.

#ifndef FENCEPOST_LIB_PLATFORM_PASSPLATFORM_H
#define FENCEPOST_LIB_PLATFORM_PASSPLATFORM_H

#include "llvm/ADT/StringRef.h"

#include <cstdint>
#include <string>

namespace llvm {
class CallBase;
class IRBuilderBase;
class IntrinsicInst;
class Module;
class Triple;
} // namespace llvm

namespace fencepost {

struct PassPlatform {
  /// As messages spell it.
  llvm::StringRef Name;
  bool (*Matches)(const llvm::Triple &Target);

  /// Replaces a call of inline assembly by IR with the same meaning, or by a
  /// refusal. Assembly that only computes in registers may stay. Each access
  /// that it emits states the alignment that the instruction is taken to have.
  void (*LowerAssembly)(llvm::CallBase &Call);
  /// Replaces an intrinsic of this processor that is modelled. Leaves any other
  /// alone; instrumentation refuses it if it touches memory.
  void (*LowerIntrinsic)(llvm::IntrinsicInst &Call);
  /// Whether an intrinsic does nothing but return a count of time.
  bool (*ReadsClock)(const llvm::IntrinsicInst &Call);
  /// Makes __builtin_cpu_supports describe the simulated processor.
  void (*DescribeProcessor)(llvm::Module &M);
  /// Emits code that crashes as an integer division by zero does.
  void (*EmitDivisionFault)(llvm::IRBuilderBase &B);

  /// The size of a va_list.
  uint64_t VaListBytes;
  /// The largest size for which __atomic_is_lock_free is true.
  uint64_t LockFreeBytes;
  /// What a refusal calls an access outside address space 0.
  llvm::StringRef OtherAddressSpace;
};

/// Null if the module's target is not supported. A module that names no target
/// gets the first platform.
const PassPlatform *findPlatform(const llvm::Module &M);
/// As findPlatform, for a module that is known to have one.
inline const PassPlatform &platformOf(const llvm::Module &M) {
  return *findPlatform(M);
}
/// The names of all platforms, for a message.
std::string platformNames();

} // namespace fencepost

#endif
