// Finds the stores of a loop that each round repeats before it can leave; see
// runtime/program/Scratch.cpp.

#ifndef FENCEPOST_LIB_INSTRUMENT_SCRATCH_H
#define FENCEPOST_LIB_INSTRUMENT_SCRATCH_H

#include "llvm/Analysis/LoopInfo.h"
#include "llvm/IR/Dominators.h"
#include "llvm/IR/IRBuilder.h"
#include "llvm/IR/ValueHandle.h"

namespace fencepost {

/// The bytes that one operand of an instruction points to.
struct Span {
  llvm::Instruction *Access;
  unsigned Operand;
  uint64_t Size;
};

struct ScratchStore {
  Span Written;
  llvm::WeakTrackingVH Address;
  /// What the loop computes that from, operands first. It is the same each
  /// round.
  llvm::SmallVector<llvm::WeakTrackingVH, 2> Steps;
  /// The reads that may come before it in a round.
  llvm::SmallVector<Span, 2> EarlierReads;

  /// Computes the address anew, anywhere in the loop.
  llvm::Value *emitAddress(llvm::IRBuilder<> &) const;
};

llvm::SmallVector<ScratchStore, 1>
findScratchStores(const llvm::Loop &, const llvm::LoopInfo &,
                  const llvm::DominatorTree &);

} // namespace fencepost

#endif
