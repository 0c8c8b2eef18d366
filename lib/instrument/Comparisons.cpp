// Shows the runtime each comparison of pointers, since its result could differ
// if an allocation reused a freed address.

#include "instrument/Body.h"

#include "llvm/IR/InstIterator.h"
#include "llvm/IR/PatternMatch.h"

using namespace llvm;

namespace fencepost {

static bool mayBePointer(const Value *V) {
  if (isa<Constant, ZExtInst, SExtInst>(V))
    return false;
  if (const auto *Operator = dyn_cast<BinaryOperator>(V))
    return Operator->getType()->isIntegerTy(64) &&
           (Operator->isBitwiseLogicOp() ||
            is_contained({Instruction::Add, Instruction::Shl},
                         Operator->getOpcode()));
  return V->getType()->isPointerTy() || V->getType()->isIntegerTy(64);
}

/// `a - b` and `a ^ b` compare as well, if the result is tested for zero.
static bool compares(const Instruction &I) {
  using namespace PatternMatch;
  return isa<ICmpInst>(I) ||
         (is_contained({Instruction::Sub, Instruction::Xor}, I.getOpcode()) &&
          any_of(I.users(), [](const User *U) {
            if (match(U, m_OneUse(m_SDiv(m_Value(), m_Value()))))
              U = U->user_back();
            const auto *Test = dyn_cast<ICmpInst>(U);
            return Test && Test->isEquality() &&
                   match(Test->getOperand(1), m_Zero());
          }));
}

void watchComparisons(Body &Code) {
  for (Instruction &I : instructions(Code.F)) {
    if (!compares(I) || !all_of(I.operand_values(), mayBePointer))
      continue;
    IRBuilder<> B(&I);
    B.CreateCall(Hooks::hook_compare(Code.M),
                 {B.CreateBitOrPointerCast(I.getOperand(0), B.getInt64Ty()),
                  B.CreateBitOrPointerCast(I.getOperand(1), B.getInt64Ty())});
  }
}

} // namespace fencepost
