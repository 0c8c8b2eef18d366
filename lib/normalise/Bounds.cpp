// Bounds an address's offset in its object, by adding up the ranges of its
// indices.

#include "normalise/Bounds.h"

#include "normalise/Ranges.h"

#include "llvm/IR/GetElementPtrTypeIterator.h"
#include "llvm/IR/IntrinsicInst.h"
#include "llvm/IR/Operator.h"

using namespace llvm;

namespace fencepost {

std::optional<uint64_t> sizeOfObject(const Value *Object,
                                     const DataLayout &Layout) {
  if (const auto *Local = dyn_cast<AllocaInst>(Object))
    if (std::optional<TypeSize> Size = Local->getAllocationSize(Layout))
      return Size->getFixedValue();
  // A global in a named section has no size here, as programs walk from one
  // such global to the next.
  if (const auto *Global = dyn_cast<GlobalVariable>(Object);
      Global && Global->hasInitializer() && !Global->isInterposable() &&
      !Global->hasSection())
    return Layout.getTypeAllocSize(Global->getValueType());
  return std::nullopt;
}

std::optional<uint64_t> sizeOfAccess(const Instruction &Access) {
  if (const auto *Range = dyn_cast<MemIntrinsic>(&Access)) {
    const auto *Length = dyn_cast<ConstantInt>(Range->getLength());
    return Length ? std::optional(Length->getZExtValue()) : std::nullopt;
  }
  // A library's function uses at least a byte.
  if (isa<CallBase>(Access))
    return 1;
  Type *Shape =
      isa<LoadInst>(Access)
          ? Access.getType()
          : Access.getOperand(isa<StoreInst>(Access) ? 0 : 1)->getType();
  return Access.getDataLayout().getTypeStoreSize(Shape);
}

bool isSureToOverrun(const Value *Pointer, const Instruction &Access) {
  const DataLayout &Layout = Access.getDataLayout();
  APInt Offset(Layout.getIndexTypeSizeInBits(Pointer->getType()), 0);
  std::optional<uint64_t> Room = sizeOfObject(
      Pointer->stripAndAccumulateConstantOffsets(Layout, Offset, true), Layout);
  std::optional<uint64_t> Size = sizeOfAccess(Access);
  return Room && Size && (*Size > *Room || Offset.ugt(*Room - *Size));
}

bool Bounds::mayOverrun(Value *Pointer, Instruction &Access, unsigned Depth) {
  constexpr unsigned Bits = 64, DeepestChoice = 2;
  auto Misses = [&](Value *Each) {
    return Depth == DeepestChoice || mayOverrun(Each, Access, Depth + 1);
  };
  if (auto *Phi = dyn_cast<PHINode>(Pointer))
    return any_of(Phi->incoming_values(), Misses);
  if (auto *Choice = dyn_cast<SelectInst>(Pointer))
    return Misses(Choice->getTrueValue()) || Misses(Choice->getFalseValue());

  const DataLayout &Layout = Access.getDataLayout();
  ConstantRange Offset(APInt(Bits, 0));
  for (; auto *Step = dyn_cast<GEPOperator>(Pointer);
       Pointer = Step->getPointerOperand()) {
    for (auto At = gep_type_begin(Step); At != gep_type_end(Step); ++At) {
      Value *Index = At.getOperand();
      if (!Index->getType()->isIntegerTy())
        return true;
      auto *Known = dyn_cast<ConstantInt>(Index);
      if (StructType *Record = At.getStructTypeOrNull()) {
        Offset = Offset.add(
            APInt(Bits, Layout.getStructLayout(Record)->getElementOffset(
                            Known->getZExtValue())));
        continue;
      }
      if (!Known && !Dominators)
        Dominators.emplace(F);
      ConstantRange Range =
          Known ? ConstantRange(Known->getValue())
                : rangeOf(Index, Access.getParent(), *Dominators);
      Offset = Offset.add(Range.sextOrTrunc(Bits).multiply(
          APInt(Bits, At.getSequentialElementStride(Layout))));
    }
  }
  std::optional<uint64_t> Room = sizeOfObject(Pointer, Layout);
  std::optional<uint64_t> Size = sizeOfAccess(Access);
  return !Room || !Size || *Size > *Room ||
         (!Offset.isEmptySet() && Offset.getUnsignedMax().ugt(*Room - *Size));
}

} // namespace fencepost
