// Computes the hash by which tokens and checkpoints recognise a module's code.

#ifndef FENCEPOST_LIB_TABLES_DIGEST_H
#define FENCEPOST_LIB_TABLES_DIGEST_H

#include <cstdint>

namespace llvm {
class Module;
} // namespace llvm

namespace fencepost {

/// Covers instructions and initial values, but not debug information, so the
/// directory of a build does not matter.
uint64_t digest(const llvm::Module &M);

} // namespace fencepost

#endif
