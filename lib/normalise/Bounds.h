// Whether an access stays inside the global or local that its address is
// computed from.

#ifndef FENCEPOST_LIB_NORMALISE_BOUNDS_H
#define FENCEPOST_LIB_NORMALISE_BOUNDS_H

#include "llvm/IR/Dominators.h"

#include <optional>

namespace fencepost {

/// The size of a local, or of a global that no other definition can replace.
std::optional<uint64_t> sizeOfObject(const llvm::Value *Object,
                                     const llvm::DataLayout &Layout);
/// The bytes that an instruction reads or writes, if that is a constant.
std::optional<uint64_t> sizeOfAccess(const llvm::Instruction &Access);

/// Whether constants alone put the access outside its object.
bool isSureToOverrun(const llvm::Value *Pointer,
                     const llvm::Instruction &Access);

/// Answers for the accesses of one function. It caches the dominator tree, so
/// it is valid only while the blocks and edges stay as they are.
class Bounds {
public:
  explicit Bounds(llvm::Function &F) : F(F) {}

  /// False only if the access provably lies within its object.
  bool mayOverrun(llvm::Value *Pointer, llvm::Instruction &Access,
                  unsigned Depth = 0);

private:
  llvm::Function &F;
  std::optional<llvm::DominatorTree> Dominators;
};

} // namespace fencepost

#endif
