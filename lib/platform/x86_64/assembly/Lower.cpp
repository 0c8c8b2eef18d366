// Decides whether an inline assembly statement is refused, run on the processor
// or replaced by IR.

#include "platform/x86_64/assembly/Lower.h"

#include "Marks.h"
#include "platform/aarch64/Parser.h"
#include "platform/x86_64/assembly/Forms.h"
#include "platform/x86_64/assembly/Instructions.h"

#include "llvm/IR/InlineAsm.h"

using namespace llvm;

namespace fencepost::assembly {

/// Whether S reads and writes only what the compiler hands to the statement.
static bool onlyComputes(const Statement &S) {
  if (S.Locked ||
      is_contained({Opcode::Jump, Opcode::FullFence, Opcode::LoadFence,
                    Opcode::StoreFence, Opcode::TimeStamp,
                    Opcode::TimeStampAndProcessor, Opcode::Identify},
                   S.Does))
    return false;
  return none_of(S.Operands, [](const Operand &Place) {
    return std::holds_alternative<Memory>(Place);
  });
}

/// Whether Text needs to run natively, and safely can.
static bool isPureArithmetic(const InlineAsm &Text,
                             ArrayRef<Statement> Statements) {
  return all_of(Statements, onlyComputes) &&
         any_of(
             Statements,
             [](const Statement &S) { return S.Does == Opcode::Arithmetic; }) &&
         none_of(Text.ParseConstraints(),
                 [](const auto &Info) { return Info.isIndirect; });
}

static std::string describeForm(const Statement &S) {
  return "the instruction " + S.Mnemonic + " with these operands";
}

/// Replaces Call by the meaning of Code.
static void emulate(CallInst &Call, ArrayRef<Statement> Code,
                    const Interface &Passing, RegisterSet ReadWhole) {
  BasicBlock *Before = Call.getParent();
  SmallVector<BasicBlock *, 8> Blocks = makeBlocks(Call, Code.size());
  Instruction *Start = Before->getTerminator();

  IRBuilder<> B(Start);
  B.SetCurrentDebugLocation(Call.getDebugLoc());
  Machine State(Call, Passing, ReadWhole, B);
  std::string Culprit;
  for (auto [K, S] : enumerate(Code)) {
    B.SetInsertPoint(Blocks[K]);
    if (S.Does == Opcode::Jump) {
      B.CreateCondBr(State.test(S.When), Blocks[S.Target], Blocks[K + 1]);
      continue;
    }
    B.SetInsertPoint(B.CreateBr(Blocks[K + 1]));
    emitInstruction(S, State, B);
    if (!State.modelled() && Culprit.empty())
      Culprit = describeForm(S);
  }
  B.SetInsertPoint(&Call);
  Value *Result = State.finish();
  if (!State.modelled())
    refuseBefore(*Start, Culprit.empty() ? describeConstraints(Call) : Culprit);
  replaceAndErase(Call, Result);
}

void lower(CallBase &Call) {
  auto *Text = cast<InlineAsm>(Call.getCalledOperand());
  auto *Plain = dyn_cast<CallInst>(&Call);
  if (!Plain)
    return refuseInstead(Call, "inline assembly that jumps out (asm goto)");
  Parsed Code = parse(StringRef(Text->getAsmString()));
  if (aarch64::looksLikeAArch64(Code.Unknown))
    return refuseInstead(Call, "the AArch64 assembly '" +
                                   asWritten(Code.Unknown) +
                                   "' in a program for x86-64 (add -- "
                                   "--target=aarch64-linux-gnu)");
  if (!Code.Unknown.empty())
    return refuseInstead(Call, "the inline assembly '" +
                                   asWritten(Code.Unknown) + "'");
  if (Text->getDialect() == InlineAsm::AD_Intel &&
      any_of(Code.Statements,
             [](const Statement &S) { return !S.Operands.empty(); }))
    return refuseInstead(Call, "inline assembly in Intel syntax");
  std::optional<Interface> Passing = readConstraints(*Plain);
  if (!Passing)
    return refuseInstead(Call, describeConstraints(Call));
  for (Statement &S : Code.Statements)
    if (!settleForm(S, Passing->Given))
      return refuseInstead(Call, describeForm(S));

  Findings Found = checkContract(Code.Statements, Passing->Given);
  if (!Found.Fault.empty())
    return refuseInstead(Call, Found.Fault);
  IRBuilder<> B(&Call);
  for (const Overlap &Pair : Found.Overlaps)
    refuseIf(mayOverlap(Pair, *Passing, B), Pair.Fault, B);
  if (!isPureArithmetic(*Text, Code.Statements))
    emulate(*Plain, Code.Statements, *Passing, Found.ReadWhole);
}

} // namespace fencepost::assembly
