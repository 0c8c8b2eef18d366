// Shows the runtime each comparison that a reused address could turn.

#include "instrument/Body.h"

#include "llvm/IR/InstIterator.h"

using namespace llvm;

namespace fencepost {

static bool mayBePointer(const Value *V) {
  if (isa<Constant, ZExtInst, SExtInst>(V))
    return false;
  if (const auto *Operator = dyn_cast<BinaryOperator>(V))
    return Operator->getType()->isIntegerTy(64) &&
           (Operator->isBitwiseLogicOp() ||
            Operator->getOpcode() == Instruction::Add);
  return V->getType()->isPointerTy() || V->getType()->isIntegerTy(64);
}

void watchComparisons(Body &Code) {
  for (Instruction &I : instructions(Code.F)) {
    if (!isa<ICmpInst>(I) || !all_of(I.operand_values(), mayBePointer))
      continue;
    IRBuilder<> B(&I);
    B.CreateCall(Hooks::hook_compare(Code.M),
                 {B.CreateBitOrPointerCast(I.getOperand(0), B.getInt64Ty()),
                  B.CreateBitOrPointerCast(I.getOperand(1), B.getInt64Ty())});
  }
}

} // namespace fencepost
