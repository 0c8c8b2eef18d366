// Shows the runtime which bits of a word a bit-field's read or write concerns.

#include "Marks.h"
#include "instrument/Body.h"

#include "llvm/Analysis/ValueTracking.h"
#include "llvm/IR/InstIterator.h"
#include "llvm/IR/PatternMatch.h"

using namespace llvm;
using namespace llvm::PatternMatch;

namespace fencepost {

/// The bits of V that survive the masks and shifts applied to it. All of them,
/// unless V has a single use.
static APInt usedBits(Value *V) {
  APInt All = APInt::getAllOnes(V->getType()->getIntegerBitWidth());
  auto *Use =
      V->hasOneUse() ? dyn_cast<BinaryOperator>(V->user_back()) : nullptr;
  const APInt *By = nullptr;
  if (!Use || !match(Use->getOperand(1), m_APInt(By)))
    return All;
  if (Use->getOpcode() == Instruction::And)
    return *By;
  if (!Use->isShift())
    return All;
  return Use->getOpcode() == Instruction::Shl ? usedBits(Use).lshr(*By)
                                              : usedBits(Use).shl(*By);
}

/// A bit-field is written by loading its word, masking the field out, and
/// storing the word back. Returns that store for Load, which has one use; or
/// null.
static StoreInst *storeBack(LoadInst &Load) {
  Value *V = Load.user_back();
  if (V->hasOneUse() && match(V->user_back(), m_Or(m_Value(), m_Value())))
    V = V->user_back();
  for (User *U : V->users())
    if (auto *Store = dyn_cast<StoreInst>(U);
        Store && Store->getPointerOperand() == Load.getPointerOperand())
      return Store;
  return nullptr;
}

BitFieldAccesses findBitFields(Function &F) {
  BitFieldAccesses Found;
  for (Instruction &I : instructions(F)) {
    auto *Load = dyn_cast<LoadInst>(&I);
    // A global is never uninitialised.
    if (!Load || Load->isAtomic() || !Load->getType()->isIntegerTy() ||
        Load->getType()->getIntegerBitWidth() > 64 ||
        Load->getPointerAddressSpace() != 0 ||
        isa<Constant>(getUnderlyingObject(Load->getPointerOperand())))
      continue;
    if (APInt Used = usedBits(Load); !Used.isAllOnes())
      Found.push_back({Load, Used, storeBack(*Load) != nullptr});
  }
  return Found;
}

void watchBitFields(Body &Code, const BitFieldAccesses &Accesses) {
  for (const auto &[Load, Used, Writes] : Accesses) {
    IRBuilder<> B(Load);
    if (Writes) {
      B.CreateCall(Hooks::hook_set_bits(Code.M),
                   {Load->getPointerOperand(),
                    B.getInt64((~Used).getZExtValue()),
                    B.getInt64(Used.getZExtValue())});
      continue;
    }
    SiteInfo Info{SiteKind::Locals};
    Info.Flags = hasMark(*Load, Mark::Decides) ? Site::Decides : Site::Passes;
    Code.callHook(B, Hooks::hook_use_bits(Code.M), Info,
                  {Load->getPointerOperand(), B.getInt64(Used.getZExtValue())},
                  Load->getPointerOperand());
  }
}

} // namespace fencepost
