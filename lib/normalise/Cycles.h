// Gives every cycle of a function the shape of a simple loop.

#ifndef FENCEPOST_LIB_NORMALISE_CYCLES_H
#define FENCEPOST_LIB_NORMALISE_CYCLES_H

#include "llvm/IR/DebugLoc.h"
#include "llvm/IR/Function.h"

namespace fencepost {

/// Replaces each jump to a computed label by a switch.
void expandComputedGotos(llvm::Function &F);

/// Gives each cycle a single entry.
void makeReducible(llvm::Function &F);

/// Header has two predecessors, and each ends in a plain jump to it.
struct SimpleLoop {
  llvm::BasicBlock *Preheader;
  llvm::BasicBlock *Header;
  llvm::BasicBlock *Latch;
  llvm::DebugLoc Where;
};

/// All the loops of F, which must be reducible and have no unreachable block.
llvm::SmallVector<SimpleLoop, 4> simplifyLoops(llvm::Function &F);

} // namespace fencepost

#endif
