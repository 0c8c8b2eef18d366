// Describes x86-64 to the pass: its triples, its intrinsics and its ABI.

#include "platform/x86_64/Target.h"

#include "Libraries.h"
#include "Marks.h"
#include "platform/x86_64/assembly/Lower.h"

#include "llvm/IR/IRBuilder.h"
#include "llvm/IR/InlineAsm.h"
#include "llvm/IR/IntrinsicInst.h"
#include "llvm/IR/IntrinsicsX86.h"
#include "llvm/IR/Module.h"
#include "llvm/TargetParser/Triple.h"
#include "llvm/TargetParser/X86TargetParser.h"

using namespace llvm;

namespace fencepost::x86_64 {

static bool matchesTriple(const Triple &Given) {
  return Given.getArch() == Triple::x86_64 && !Given.isX32();
}

static void replaceByFence(Instruction &I, AtomicOrdering Ordering) {
  setMark(*IRBuilder<>(&I).CreateFence(Ordering), Mark::Assembly);
  I.eraseFromParent();
}

static void lowerTimeStampAndProcessor(IntrinsicInst &Call) {
  IRBuilder<> B(&Call);
  Value *Time = emitClockReading(B);
  Value *Both =
      B.CreateInsertValue(Constant::getNullValue(Call.getType()), Time, 0);
  replaceAndErase(Call, B.CreateInsertValue(Both, emitProcessorAt(Time, B), 1));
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
  case Intrinsic::x86_rdtscp:
    return lowerTimeStampAndProcessor(Call);
  default:
    return;
  }
}

static bool readsTimeStamp(const IntrinsicInst &Call) {
  return Call.getIntrinsicID() == Intrinsic::x86_rdtsc;
}

/// __builtin_cpu_supports reads two variables that libgcc fills from the host's
/// cpuid. This makes them constants, with the features that
/// runtime/platform/X86_64.cpp gives cpuid.
static void fixProcessorFeatures(Module &M) {
  std::array<uint32_t, 4> Bits = X86::getCpuSupportsMask(
      {"cmov", "mmx", "popcnt", "sse", "sse2", "sse3", "ssse3", "sse4.1",
       "sse4.2", "x86-64", "x86-64-v2"});
  auto Define = [&M](StringRef Name, ArrayRef<uint32_t> Words) {
    GlobalVariable *Outside = M.getGlobalVariable(Name);
    if (!Outside || !Outside->isDeclaration())
      return;
    Constant *Content = ConstantDataArray::get(M.getContext(), Words);
    Outside->replaceAllUsesWith(new GlobalVariable(
        M, Content->getType(), true, GlobalValue::PrivateLinkage, Content));
    Outside->eraseFromParent();
  };
  // The vendor, the type and the subtype precede the first features.
  Define("__cpu_model", {X86::VENDOR_INTEL, 0, 0, Bits[0]});
  Define("__cpu_features2", ArrayRef(Bits).drop_front());
  if (Function *Fill = M.getFunction("__cpu_indicator_init");
      Fill && Fill->isDeclaration())
    for (User *U : make_early_inc_range(Fill->users()))
      if (auto *Call = dyn_cast<CallBase>(U);
          Call && Call->getCalledOperand() == Fill)
        replaceAndErase(*Call);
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
    .DescribeProcessor = fixProcessorFeatures,
    .EmitDivisionFault = emitDivideError,
    .VaListBytes = 24,
    .LockFreeBytes = 8,
    .OtherAddressSpace = "an access through a segment register"};

} // namespace fencepost::x86_64
