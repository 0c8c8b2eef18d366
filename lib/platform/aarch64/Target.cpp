// Describes AArch64 to the pass: its triples, its intrinsics and its ABI.

#include "platform/aarch64/Target.h"

#include "Marks.h"
#include "platform/aarch64/Instructions.h"
#include "platform/aarch64/Lower.h"

#include "llvm/IR/IntrinsicInst.h"
#include "llvm/IR/IntrinsicsAArch64.h"
#include "llvm/TargetParser/Triple.h"

using namespace llvm;

namespace fencepost::aarch64 {

static bool matchesTriple(const Triple &Given) {
  return Given.getArch() == Triple::aarch64 && Given.isOSLinux() &&
         Given.getEnvironment() != Triple::GNUILP32;
}

/// Empty unless Call reads a system register.
static StringRef registerReadBy(const IntrinsicInst &Call) {
  if (Call.getIntrinsicID() != Intrinsic::read_register &&
      Call.getIntrinsicID() != Intrinsic::read_volatile_register)
    return "";
  const auto *Name =
      cast<MDNode>(cast<MetadataAsValue>(Call.getArgOperand(0))->getMetadata());
  return cast<MDString>(Name->getOperand(0))->getString();
}

static bool readsCounter(const IntrinsicInst &Call) {
  return readingOf(registerReadBy(Call)) == Op::ReadCounter;
}

static void replaceByBarrier(IntrinsicInst &Call, BarrierKind Kind) {
  IRBuilder<> B(&Call);
  emitBarrier(Kind, B);
  replaceAndErase(Call);
}

static void lowerOwnIntrinsic(IntrinsicInst &Call) {
  IRBuilder<> B(&Call);
  auto Option = [&] {
    const auto *Known = dyn_cast<ConstantInt>(Call.getArgOperand(0));
    return Known ? Known->getZExtValue() : UINT64_MAX;
  };
  switch (Intrinsic::ID Which = Call.getIntrinsicID()) {
  case Intrinsic::aarch64_dmb:
  case Intrinsic::aarch64_dsb:
    if (std::optional<BarrierKind> Kind =
            barrierNumbered(Option(), Which == Intrinsic::aarch64_dsb))
      return replaceByBarrier(Call, *Kind);
    return refuseInstead(Call, "a barrier with the option " + Twine(Option()) +
                                   (Option() >> 2 == 1 ? " (nsh)" : ""));
  case Intrinsic::aarch64_isb:
    return replaceByBarrier(Call, BarrierKind::Instructions);
  case Intrinsic::aarch64_hint:
    if (isIdleHint(Option()))
      return replaceAndErase(Call);
    return refuseInstead(Call, "the hint " + Twine(Option()) +
                                   (Option() == 3 ? " (wfi)" : ""));
  case Intrinsic::aarch64_ldxr:
  case Intrinsic::aarch64_ldaxr: {
    Value *Read = emitLoadExclusive(Call.getArgOperand(0),
                                    bitsOf(Call.getParamElementType(0)) / 8,
                                    Which == Intrinsic::aarch64_ldaxr, B);
    return replaceAndErase(Call, B.CreateZExt(Read, Call.getType()));
  }
  case Intrinsic::aarch64_stxr:
  case Intrinsic::aarch64_stlxr: {
    Value *Failed = emitStoreExclusive(
        Call.getArgOperand(1),
        B.CreateTrunc(Call.getArgOperand(0), Call.getParamElementType(1)),
        Which == Intrinsic::aarch64_stlxr, B);
    return replaceAndErase(Call, B.CreateZExt(Failed, Call.getType()));
  }
  case Intrinsic::aarch64_ldxp:
  case Intrinsic::aarch64_ldaxp: {
    Value *Read = emitLoadExclusive(Call.getArgOperand(0), 16,
                                    Which == Intrinsic::aarch64_ldaxp, B);
    Value *Both = Constant::getNullValue(Call.getType());
    for (unsigned K = 0; K < 2; ++K)
      Both = B.CreateInsertValue(Both, partOfPair(Read, K, 8, B), K);
    return replaceAndErase(Call, Both);
  }
  case Intrinsic::aarch64_stxp:
  case Intrinsic::aarch64_stlxp: {
    Value *Failed = emitStoreExclusive(
        Call.getArgOperand(2),
        joinPair(Call.getArgOperand(0), Call.getArgOperand(1), B),
        Which == Intrinsic::aarch64_stlxp, B);
    return replaceAndErase(Call, B.CreateZExt(Failed, Call.getType()));
  }
  case Intrinsic::aarch64_clrex:
    emitClearExclusive(B);
    return replaceAndErase(Call);
  case Intrinsic::aarch64_prefetch:
    return replaceAndErase(Call);
  default:
    if (StringRef Name = registerReadBy(Call);
        readingOf(Name) == Op::ReadFrequency)
      replaceAndErase(Call, ConstantInt::get(Call.getType(), CounterFrequency));
    else if (!Name.empty())
      refuseInstead(Call, "a read of the register " + Name);
  }
}

/// The processor itself answers zero. runtime/platform/AArch64Signals.cpp knows
/// this instruction.
static void emitDivisionFault(IRBuilderBase &B) {
  B.CreateCall(InlineAsm::get(FunctionType::get(B.getVoidTy(), false),
                              "udf #0xd1", "", /*hasSideEffects=*/true));
}

constinit const PassPlatform Target = {
    .Name = "AArch64",
    .Matches = matchesTriple,
    .LowerAssembly = lowerAssembly,
    .LowerIntrinsic = lowerOwnIntrinsic,
    .ReadsClock = readsCounter,
    // libgcc 12 keeps no record of an AArch64 processor's features.
    .DescribeProcessor = [](Module &) {},
    .EmitDivisionFault = emitDivisionFault,
    .VaListBytes = 32,
    .LockFreeBytes = 8,
    .OtherAddressSpace = "an access in another address space"};

} // namespace fencepost::aarch64
