// Tells the runtime when a loop starts, and whether a round changed any of the
// values that the loop carries.

#include "instrument/Body.h"
#include "normalise/Cycles.h"

#include "llvm/ADT/SetVector.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/IR/DebugInfoMetadata.h"
#include "llvm/IR/DebugProgramInstruction.h"

using namespace llvm;

namespace fencepost {

/// The variables that Header's phis stand for, such as "i, delay".
static std::string carriedNames(BasicBlock &Header) {
  SmallSetVector<StringRef, 4> Names;
  for (PHINode &Carried : Header.phis()) {
    // The first record is the variable's own; later ones are of its copies.
    auto NameIn = [&]() -> StringRef {
      for (Instruction &I : Header)
        for (DbgVariableRecord &Record : filterDbgVars(I.getDbgRecordRange()))
          if (!Record.hasArgList() && Record.getValue() == &Carried)
            return Record.getVariable()->getName();
      return {};
    };
    if (StringRef Name = NameIn(); !Name.empty())
      Names.insert(Name);
  }
  return join(Names, ", ");
}

/// Emits the test of whether each value that Loop carries is the same for the
/// next round. The test keeps no value live: the state search uses the answer
/// only for a round in which the thread was never suspended, so the old values
/// need not be part of any state.
static Value *carriesTheSame(Body &Code, IRBuilder<> &B,
                             const SimpleLoop &Loop) {
  Instruction *End = Loop.Latch->getTerminator();
  Instruction *Before = End->getPrevNode();
  Value *Same = nullptr;
  auto Require = [&](Value *Left, Value *Right) {
    Value *Equal = B.CreateICmpEQ(Left, Right);
    Same = Same ? B.CreateAnd(Same, Equal) : Equal;
  };
  for (PHINode &Now : Loop.Header->phis()) {
    Value *Next = Now.getIncomingValueForBlock(Loop.Latch);
    if (Now.getType()->isIntOrPtrTy()) {
      Require(&Now, Next);
      continue;
    }
    SmallVector<Value *, 2> Words = toWords(B, &Now);
    for (auto [Old, New] : zip(Words, toWords(B, Next)))
      Require(Old, New);
  }
  for (Instruction *I = End->getPrevNode(); I != Before; I = I->getPrevNode())
    Code.Bookkeeping.insert(I);
  return Same ? Same : B.getTrue();
}

void instrumentLoops(Body &Code) {
  static_assert(sizeof(LoopState) % 8 == 0 && alignof(LoopState) <= 8);
  for (const SimpleLoop &Loop : simplifyLoops(Code.F)) {
    IRBuilder<> B(Loop.Preheader->getTerminator());
    Value *State = Code.temporary(
        ArrayType::get(B.getInt64Ty(), sizeof(LoopState) / 8), "loop");
    B.CreateCall(Hooks::hook_loop_enter(Code.M), State);

    B.SetInsertPoint(Loop.Latch->getTerminator());
    B.SetCurrentDebugLocation(Loop.Where);
    std::string Names = carriedNames(*Loop.Header);
    Code.callHook(B, Hooks::hook_loop_repeat(Code.M), {SiteKind::Loop, Names},
                  {State, carriesTheSame(Code, B, Loop)});
  }
}

} // namespace fencepost
