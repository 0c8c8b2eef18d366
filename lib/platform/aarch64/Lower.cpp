// Replaces an AArch64 inline assembly statement by IR, or by a refusal.

#include "platform/aarch64/Lower.h"

#include "Marks.h"
#include "platform/aarch64/Contract.h"
#include "platform/aarch64/Instructions.h"

using namespace llvm;

namespace fencepost::aarch64 {

/// An output that no instruction can name is known if it keeps its input.
static bool isKnownAfterwards(const BoundOperand &Bound) {
  if (Bound.Where == BoundOperand::FromFlags)
    return conditionNamed(Bound.Test).has_value();
  return !Bound.IsOutput || Bound.hasRegister() ||
         (Bound.Tied && Bound.Tied->getType() == Bound.Shape);
}

static Value *finalValueOf(const BoundOperand &Output, Processor &State,
                           IRBuilder<> &B) {
  if (std::optional<Cond> When = conditionNamed(Output.Test))
    return B.CreateZExt(State.holds(*When), Output.Shape);
  if (Output.Where != BoundOperand::InRegister)
    return Output.Tied;
  return B.CreateBitOrPointerCast(
      B.CreateTrunc(State.get(Output.Register),
                    B.getIntNTy(bitsOf(Output.Shape))),
      Output.Shape);
}

static Value *collectOutputs(CallInst &Call, const Binding &Bound,
                             Processor &State, IRBuilder<> &B) {
  bool HasSeveral = Call.getType()->isStructTy();
  Value *Result = HasSeveral ? Constant::getNullValue(Call.getType()) : nullptr;
  unsigned Count = 0;
  for (const BoundOperand &Each : Bound.Operands) {
    if (!Each.IsOutput || (Each.Where == BoundOperand::InMemory && !Each.Tied))
      continue;
    Value *Output = finalValueOf(Each, State, B);
    if (!Each.Argument)
      Result =
          HasSeveral ? B.CreateInsertValue(Result, Output, Count++) : Output;
    else if (Each.Where != BoundOperand::InMemory)
      B.CreateStore(Output, Each.Argument);
  }
  return Result;
}

static void emulate(CallInst &Call, ArrayRef<Operation> Code,
                    const Binding &Bound) {
  IRBuilder<> B(&Call);
  Processor State(Bound.slotCount(), B);
  for (Slot Register = 0; Register < Bound.slotCount(); ++Register)
    if (const BoundOperand *Input = Bound.inputIn(Register)) {
      State.set(Register, asInteger(Input->Argument, B));
      // The compiler would copy a tied input to the output's memory.
      if (Input->Tied)
        B.CreateStore(Input->Tied, Input->Argument);
    }

  SmallVector<BasicBlock *, 8> Blocks = makeBlocks(Call, Code.size());
  for (auto [K, Step] : enumerate(Code)) {
    B.SetInsertPoint(Blocks[K]);
    if (Step.branches()) {
      Value *Taken = State.isTaken(Step);
      // The pass takes a branch that skips no access for a select.
      if (Step.Target > K && !isa<Constant>(Taken) &&
          none_of(Code.slice(K, Step.Target - K),
                  std::mem_fn(&Operation::accesses)))
        State.keepControl(Taken);
      B.CreateCondBr(Taken, Blocks[Step.Target], Blocks[K + 1]);
    } else {
      B.SetInsertPoint(B.CreateBr(Blocks[K + 1]));
      State.run(Step);
    }
  }
  B.SetInsertPoint(&Call);
  replaceAndErase(Call, collectOutputs(Call, Bound, State, B));
}

void lowerAssembly(CallBase &Call) {
  auto *Plain = dyn_cast<CallInst>(&Call);
  if (!Plain)
    return refuseInstead(Call, "inline assembly that jumps out (asm goto)");
  std::optional<Binding> Bound = bindOperands(*Plain);
  if (!Bound)
    return refuseInstead(Call, describeConstraints(Call));
  Listing Read = parseListing(
      cast<InlineAsm>(Call.getCalledOperand())->getAsmString(), *Bound);
  if (!Read.Unknown.empty())
    return refuseInstead(Call, "the inline assembly '" + Read.Unknown + "'");
  if (!all_of(Bound->Operands, isKnownAfterwards))
    return refuseInstead(Call, describeConstraints(Call));

  Objections Found = checkContract(Read.Code, *Bound);
  if (!Found.Fault.empty())
    return refuseInstead(Call, Found.Fault);
  IRBuilder<> B(&Call);
  for (const SharedStart &Pair : Found.IfEqual)
    refuseIf(mayBeKnownEqual(Pair.Changed, Pair.Used, B), Pair.Fault, B);
  emulate(*Plain, Read.Code, *Bound);
}

} // namespace fencepost::aarch64
