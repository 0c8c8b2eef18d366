// Bounds on the values that a back-off counter can take.

#ifndef FENCEPOST_LIB_NORMALISE_RANGES_H
#define FENCEPOST_LIB_NORMALISE_RANGES_H

#include "llvm/IR/ConstantRange.h"

namespace llvm {
class BasicBlock;
class DominatorTree;
class Value;
} // namespace llvm

namespace fencepost {

/// A range that contains every value that the integer can have in the block
/// Where. Arithmetic is taken to wrap around.
llvm::ConstantRange rangeOf(llvm::Value *, llvm::BasicBlock *Where,
                            const llvm::DominatorTree &);

} // namespace fencepost

#endif
