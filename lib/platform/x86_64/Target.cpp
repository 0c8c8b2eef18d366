// Describes x86-64 to the pass: its triples, its intrinsics and its ABI.

#include "platform/x86_64/Target.h"

#include "Marks.h"
#include "platform/x86_64/assembly/Lower.h"

#include "llvm/IR/IRBuilder.h"
#include "llvm/IR/InlineAsm.h"
#include "llvm/IR/IntrinsicInst.h"
#include "llvm/IR/IntrinsicsX86.h"
#include "llvm/TargetParser/Triple.h"

using namespace llvm;

namespace fencepost::x86_64 {

static bool matchesTriple(const Triple &Given) {
  return Given.getArch() == Triple::x86_64 && !Given.isX32();
}

static void replaceByFence(Instruction &I, AtomicOrdering Ordering) {
  setMark(*IRBuilder<>(&I).CreateFence(Ordering), Mark::Assembly);
  I.eraseFromParent();
}

static void lowerOwnIntrinsic(IntrinsicInst &Call) {
  switch (Call.getIntrinsicID()) {
  case Intrinsic::x86_sse2_pause:
    return replaceAndErase(Call);
  case Intrinsic::x86_sse2_mfence:
    return replaceByFence(Call, AtomicOrdering::SequentiallyConsistent);
  case Intrinsic::x86_sse2_lfence:
    return replaceByFence(Call, AtomicOrdering::Acquire);
  case Intrinsic::x86_sse_sfence:
    return replaceByFence(Call, AtomicOrdering::Release);
  default:
    return;
  }
}

static bool readsTimeStamp(const IntrinsicInst &Call) {
  return Call.getIntrinsicID() == Intrinsic::x86_rdtsc;
}

static void emitDivideError(IRBuilderBase &B) {
  B.CreateCall(InlineAsm::get(FunctionType::get(B.getVoidTy(), false),
                              "xorl %eax, %eax; divl %eax",
                              "~{ax},~{dx},~{flags}", /*hasSideEffects=*/true));
}

constinit const PassPlatform Target = {
    .Name = "x86-64",
    .Matches = matchesTriple,
    .LowerAssembly = assembly::lower,
    .LowerIntrinsic = lowerOwnIntrinsic,
    .ReadsClock = readsTimeStamp,
    .EmitDivisionFault = emitDivideError,
    .VaListBytes = 24,
    .LockFreeBytes = 8,
    .OtherAddressSpace = "an access through a segment register"};

} // namespace fencepost::x86_64
