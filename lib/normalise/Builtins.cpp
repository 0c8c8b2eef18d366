// Rewrites intrinsics and the compiler's support calls as plain instructions.

#include "Libraries.h"
#include "Marks.h"
#include "normalise/Normalise.h"
#include "platform/PassPlatform.h"

#include "llvm/IR/IRBuilder.h"
#include "llvm/IR/InstIterator.h"
#include "llvm/IR/IntrinsicInst.h"
#include "llvm/IR/Module.h"
#include "llvm/Transforms/Utils/BasicBlockUtils.h"
#include "llvm/Transforms/Utils/LowerAtomic.h"

using namespace llvm;

namespace fencepost {

static void lowerIntrinsic(IntrinsicInst &Call, const PassPlatform &Target) {
  if (Call.getIntrinsicID() == Intrinsic::readcyclecounter ||
      Target.ReadsClock(Call)) {
    IRBuilder<> B(&Call);
    return replaceAndErase(Call, emitClockReading(B));
  }
  switch (Call.getIntrinsicID()) {
  case Intrinsic::assume:
  case Intrinsic::donothing:
  case Intrinsic::experimental_noalias_scope_decl:
  case Intrinsic::invariant_end:
  case Intrinsic::invariant_start:
  case Intrinsic::is_constant:
  case Intrinsic::prefetch:
  case Intrinsic::sideeffect:
  case Intrinsic::vaend:
  case Intrinsic::var_annotation:
    return replaceAndErase(Call);
  case Intrinsic::annotation:
  case Intrinsic::expect:
  case Intrinsic::expect_with_probability:
  case Intrinsic::launder_invariant_group:
  case Intrinsic::ptr_annotation:
  case Intrinsic::strip_invariant_group:
  // Instrumentation looks the address up again at each use.
  case Intrinsic::threadlocal_address:
    return replaceAndErase(Call, Call.getArgOperand(0));
  case Intrinsic::objectsize: {
    bool Minimum = cast<ConstantInt>(Call.getArgOperand(1))->isOne();
    return replaceAndErase(
        Call, Minimum ? nullptr : Constant::getAllOnesValue(Call.getType()));
  }
  case Intrinsic::vacopy:
    IRBuilder<>(&Call).CreateMemCpy(Call.getArgOperand(0), Align(),
                                    Call.getArgOperand(1), Align(),
                                    Target.VaListBytes);
    return replaceAndErase(Call);
  default:
    return Target.LowerIntrinsic(Call);
  }
}

/// Makes `poll(NULL, 0, constant)` a usleep, which the deletion of back-off
/// knows.
static void lowerSleepingPoll(CallBase &Call) {
  constexpr uint64_t MostMilliseconds = UINT32_MAX / 1000;
  if (Call.arg_size() != 3)
    return;
  auto *Count = dyn_cast<ConstantInt>(Call.getArgOperand(1));
  auto *Timeout = dyn_cast<ConstantInt>(Call.getArgOperand(2));
  Module &M = *Call.getModule();
  const Function *Own = M.getFunction("usleep");
  if (!isa<ConstantPointerNull>(Call.getArgOperand(0)) || !Count ||
      !Count->isZero() || !Timeout ||
      Timeout->getValue().ugt(MostMilliseconds) ||
      (Own && !Own->isDeclaration()))
    return;
  IRBuilder<> B(&Call);
  B.CreateCall(M.getOrInsertFunction("usleep", B.getInt32Ty(), B.getInt32Ty()),
               B.getInt32(Timeout->getZExtValue() * 1000));
  replaceAndErase(Call);
}

static void lowerLibraryCall(CallBase &Call, StringRef Name) {
  if (Name == "sched_yield" || Name == "thrd_yield" || Name == "pthread_yield")
    return replaceAndErase(Call);
  if (Name == "poll")
    return lowerSleepingPoll(Call);

  bool Copies = Name == "memcpy" || Name == "memmove";
  if ((!Copies && Name != "memset") || Call.arg_size() != 3)
    return;
  Value *To = Call.getArgOperand(0);
  Value *From = Call.getArgOperand(1);
  Value *Size = Call.getArgOperand(2);
  if (!To->getType()->isPointerTy() || !Size->getType()->isIntegerTy() ||
      (!Call.use_empty() && Call.getType() != To->getType()))
    return;
  IRBuilder<> B(&Call);
  if (Copies && From->getType()->isPointerTy())
    B.CreateMemMove(To, Align(), From, Align(), Size);
  else if (!Copies && From->getType()->isIntegerTy())
    B.CreateMemSet(To, B.CreateZExtOrTrunc(From, B.getInt8Ty()), Size, Align());
  else
    return;
  replaceAndErase(Call, To);
}

static bool runtimeComputes(const AtomicRMWInst &Update) {
  if (Update.getOperation() > AtomicRMWInst::FMin)
    return false;
  return !Update.isFloatingPointOperation() || Update.getType()->isFloatTy() ||
         Update.getType()->isDoubleTy();
}

/// Rewrites a read-modify-write that the runtime cannot compute as the loop of
/// compare-exchanges that the code generator would emit.
static void expandUpdate(AtomicRMWInst &Update) {
  BasicBlock *Before = Update.getParent();
  BasicBlock *After = Before->splitBasicBlock(&Update);
  auto *Retry =
      BasicBlock::Create(Update.getContext(), "", After->getParent(), After);
  Before->getTerminator()->setSuccessor(0, Retry);

  IRBuilder<> B(Retry);
  B.SetCurrentDebugLocation(Update.getDebugLoc());
  Value *Cell = Update.getPointerOperand();
  Type *Bits =
      B.getIntNTy(Update.getDataLayout().getTypeSizeInBits(Update.getType()));
  LoadInst *Seen = B.CreateAlignedLoad(Bits, Cell, Update.getAlign());
  Seen->setAtomic(AtomicOrdering::Monotonic);
  Value *Old = B.CreateBitCast(Seen, Update.getType());
  Value *New = buildAtomicRMWValue(Update.getOperation(), B, Old,
                                   Update.getValOperand());
  Value *Attempt = B.CreateAtomicCmpXchg(
      Cell, Seen, B.CreateBitCast(New, Bits), Update.getAlign(),
      Update.getOrdering(), AtomicOrdering::Monotonic);
  B.CreateCondBr(B.CreateExtractValue(Attempt, 1), After, Retry);
  replaceAndErase(Update, Old);
}

/// To LLVM a division by zero is undefined, and may vanish. This adds a test of
/// the divisor, so that it crashes as it does on the processor.
static void guardDivision(Instruction &Division, const PassPlatform &Target) {
  Value *Divisor = Division.getOperand(1);
  auto *Known = dyn_cast<ConstantInt>(Divisor);
  if (!Divisor->getType()->isIntegerTy() || (Known && !Known->isZero()))
    return;
  IRBuilder<> B(&Division);
  Value *IsZero = B.CreateIsNull(Divisor);
  if (auto *Guard = dyn_cast<Instruction>(IsZero))
    setMark(*Guard, Mark::DivisionGuard);
  B.SetInsertPoint(SplitBlockAndInsertIfThen(IsZero, Division.getIterator(),
                                             /*Unreachable=*/true));
  Target.EmitDivisionFault(B);
}

void lowerBuiltins(Function &F) {
  const PassPlatform &Target = platformOf(*F.getParent());
  SmallVector<Instruction *, 32> Candidates;
  for (Instruction &I : instructions(F))
    if (isa<CallBase, FenceInst, AtomicRMWInst>(I) || I.isIntDivRem())
      Candidates.push_back(&I);

  for (Instruction *I : Candidates) {
    if (auto *Intrinsic = dyn_cast<IntrinsicInst>(I)) {
      lowerIntrinsic(*Intrinsic, Target);
    } else if (auto *Call = dyn_cast<CallBase>(I)) {
      if (Call->isInlineAsm())
        Target.LowerAssembly(*Call);
      else if (!lowerAtomicCall(*Call))
        lowerLibraryCall(*Call, libraryCallee(*Call));
    } else if (auto *Update = dyn_cast<AtomicRMWInst>(I)) {
      if (!runtimeComputes(*Update))
        expandUpdate(*Update);
    } else if (I->isIntDivRem()) {
      guardDivision(*I, Target);
    } else if (cast<FenceInst>(I)->getSyncScopeID() ==
               SyncScope::SingleThread) {
      I->eraseFromParent();
    }
  }
}

} // namespace fencepost
