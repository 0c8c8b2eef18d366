// Computes the label of any value of an instrumented function, on demand.
//
// A dependency that is invented would hide a bug. So the bytes of a value are
// followed apart where it is only packed or unpacked, as promoted records are.

#ifndef FENCEPOST_LIB_INSTRUMENT_LABELS_H
#define FENCEPOST_LIB_INSTRUMENT_LABELS_H

#include "instrument/Branches.h"

#include <optional>

namespace fencepost {

/// A label that exists at run time, and whether it only picks a value.
using Source = llvm::PointerIntPair<llvm::Value *, 1, bool>;
/// A value's label is the join of these. Joins cost a call, so they are made
/// only where a label is needed.
using Sources = llvm::SmallVector<Source, 2>;

class Labels {
public:
  Labels(Body &, const Branches &);

  Sources of(llvm::Value *V) { return of(V, AllBytes); }
  /// How many labels a value of this type has in a Frame.
  unsigned wordsIn(llvm::Type *Shape) const;
  Sources ofWord(llvm::Value *V, unsigned Word);
  /// Of a word of an argument in memory, or of a temporary that a copy fills.
  Sources ofContent(llvm::Value *Pointer, unsigned Word);
  llvm::Value *join(llvm::ArrayRef<Source>, llvm::Instruction *Before);
  /// Puts the join in a Frame.
  void store(llvm::ArrayRef<Source>, llvm::Value *Record, unsigned Slot,
             llvm::Instruction *Before);
  /// The Frame of the function's caller, as it was on entry.
  llvm::Value *callersFrame();
  /// The hook that precedes a call whose callee may be a library's, or null.
  llvm::CallInst *announcerOf(const llvm::Value &Call) const {
    return Announcers.lookup(&Call);
  }
  /// Completes the phis of labels. Call this last.
  void finish();

private:
  /// A bit for each byte of a value; the last stands for all that remain.
  using Bytes = uint64_t;
  static constexpr Bytes AllBytes = UINT64_MAX;

  struct OpenPhi {
    llvm::PHINode *Of, *Made;
    Bytes Wanted;
  };

  void findLabelled();
  bool mayHaveLabel(const llvm::Instruction &) const;
  Sources of(llvm::Value *V, Bytes Wanted);
  Sources compute(llvm::Instruction &, Bytes Wanted);
  std::optional<Sources> ofPacking(llvm::Instruction &, Bytes Wanted);
  Sources ofSelect(llvm::SelectInst &, Bytes Wanted);
  Sources ofSlots(llvm::Value *Giver, unsigned First, Bytes Wanted);
  llvm::Value *slotAfter(llvm::Value *Giver, unsigned Slot);
  llvm::Value *conditionAtEnd(llvm::BasicBlock *Picker, llvm::BasicBlock *);
  llvm::CallBase *fillerOf(const llvm::Value *Temporary) const {
    return Fillers.lookup(Temporary);
  }
  unsigned firstSlotOf(const llvm::Argument &) const;

  Body &Code;
  const Branches &Flow;
  const llvm::DataLayout &Layout;
  llvm::IntegerType *Shape;
  /// The calls that give labels back, and the values that may depend on one.
  llvm::DenseSet<const llvm::Value *> Givers, Labelled;
  /// The hook that fills each temporary.
  llvm::DenseMap<const llvm::Value *, llvm::CallBase *> Fillers;
  llvm::DenseMap<const llvm::Value *, llvm::CallInst *> Announcers;
  llvm::DenseMap<std::pair<llvm::Value *, Bytes>, Sources> Known;
  llvm::DenseMap<std::pair<llvm::Value *, unsigned>, llvm::Value *> Slots;
  llvm::DenseMap<std::pair<llvm::BasicBlock *, llvm::BasicBlock *>,
                 llvm::Value *>
      Conditions;
  std::vector<OpenPhi> Open;
  llvm::Instruction *Caller = nullptr;
};

} // namespace fencepost

#endif
