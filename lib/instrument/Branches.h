// Tells the branches of an instrumented function that give a control dependency
// from those that only pick between values, as a select would.

#ifndef FENCEPOST_LIB_INSTRUMENT_BRANCHES_H
#define FENCEPOST_LIB_INSTRUMENT_BRANCHES_H

#include "instrument/Body.h"

namespace fencepost {

/// Null unless the instruction is a conditional branch or a switch.
llvm::Value *conditionOf(const llvm::Instruction &);

class Branches {
public:
  explicit Branches(Body &);

  /// The reachable blocks, each before its successors but for back edges.
  llvm::ArrayRef<llvm::BasicBlock *> blocks() const { return Blocks; }
  /// Whether the block ends in a branch that decides if an access, a call, a
  /// return or another round of a loop happens.
  bool controls(const llvm::BasicBlock &Block) const {
    return Controlling.contains(&Block);
  }
  /// The blocks with a picking branch whose paths have not met again when they
  /// leave this block. The block itself may be one.
  llvm::ArrayRef<llvm::BasicBlock *>
  pickersOf(const llvm::BasicBlock *Block) const;

  /// What Site::Branches says, of the call of a hook that reads.
  bool controlsAtOnce(const llvm::Instruction &Read) const;

private:
  using Values = llvm::SmallPtrSet<const llvm::Value *, 8>;

  void classify(llvm::BasicBlock &);
  bool hasEffect(const llvm::Instruction &) const;
  bool mayPublish(const llvm::Instruction &) const;
  bool reachesControl(const llvm::Instruction &Read,
                      const llvm::Instruction *From, Values Dependent,
                      unsigned &Budget) const;

  std::vector<llvm::BasicBlock *> Blocks;
  llvm::DenseMap<const llvm::BasicBlock *, unsigned> Numbers;
  llvm::DenseMap<const llvm::Instruction *, const SiteInfo *> Sites;
  llvm::SmallPtrSet<const llvm::BasicBlock *, 16> Controlling;
  llvm::DenseMap<const llvm::BasicBlock *,
                 llvm::SmallVector<llvm::BasicBlock *, 2>>
      Pickers;
};

} // namespace fencepost

#endif
