// Notes which member an access names, so that a trace can say `.next` of a heap
// object, whose type the runtime cannot know.

#include "Marks.h"
#include "SystemHeaders.h"
#include "normalise/Normalise.h"
#include "tables/SourceTypes.h"

#include "llvm/BinaryFormat/Dwarf.h"
#include "llvm/IR/DebugInfo.h"
#include "llvm/IR/InstIterator.h"
#include "llvm/IR/Operator.h"

using namespace llvm;

namespace fencepost {
namespace {

/// What a pointer points to.
struct Pointee {
  const DIType *Shape = nullptr;
  /// The way from the start of its object, such as ".slots[].next".
  std::string Path;
};

} // namespace

static Pointee pointeeOf(Value *Pointer, const DataLayout &Layout,
                         unsigned Depth);

static Pointee follow(const DIType *PointerType) {
  const auto *Derived =
      dyn_cast_or_null<DIDerivedType>(underlyingType(PointerType));
  return {Derived ? Derived->getBaseType() : nullptr, {}};
}

static Pointee stepInto(GEPOperator &Step, const DataLayout &Layout,
                        unsigned Depth) {
  Pointee Outer = pointeeOf(Step.getPointerOperand(), Layout, Depth);
  const DIType *Whole = underlyingType(Outer.Shape);
  Type *Stepped = Step.getSourceElementType();
  // If the sizes differ, the pointer was cast, and its source type does not
  // apply.
  if (!Whole ||
      Whole->getSizeInBits() != Layout.getTypeAllocSizeInBits(Stepped))
    return {};
  if (Step.getNumIndices() == 1)
    return {Whole, {}};
  const auto *Composite = dyn_cast<DICompositeType>(Whole);
  if (!Composite || Step.getNumIndices() != 2)
    return {};
  if (Stepped->isArrayTy())
    return {Composite->getBaseType(),
            Outer.Path.empty() ? "" : Outer.Path + "[]"};

  APInt Offset(64, 0);
  if (Composite->getTag() == dwarf::DW_TAG_union_type ||
      !Step.accumulateConstantOffset(Layout, Offset))
    return {};
  for (const DIDerivedType *Part : storedParts(*Composite)) {
    if (Part->getTag() != dwarf::DW_TAG_member ||
        Offset * 8 != Part->getOffsetInBits())
      continue;
    if (Part->getName().starts_with("_") && isSystemHeader(Part->getFile()))
      return {};
    return {Part->getBaseType(),
            Part->getName().empty() ? Outer.Path
                                    : Outer.Path + "." + Part->getName().str()};
  }
  return {};
}

static Pointee pointeeOf(Value *Pointer, const DataLayout &Layout,
                         unsigned Depth) {
  constexpr unsigned Deepest = 16;
  if (++Depth > Deepest)
    return {};
  if (auto *Step = dyn_cast<GEPOperator>(Pointer))
    return stepInto(*Step, Layout, Depth);
  if (auto *Load = dyn_cast<LoadInst>(Pointer))
    return follow(pointeeOf(Load->getPointerOperand(), Layout, Depth).Shape);
  if (auto *Local = dyn_cast<AllocaInst>(Pointer))
    for (DbgVariableRecord *Record : variablesIn(*Local))
      return {Record->getVariable()->getType(), {}};
  if (auto *Global = dyn_cast<GlobalVariable>(Pointer))
    if (const DIVariable *Source = sourceOf(*Global))
      return {Source->getType(), {}};
  if (auto *Call = dyn_cast<CallBase>(Pointer))
    if (Function *Callee = Call->getCalledFunction())
      if (DISubprogram *Source = Callee->getSubprogram();
          Source && Source->getType() &&
          Source->getType()->getTypeArray().size())
        return follow(Source->getType()->getTypeArray()[0]);
  return {};
}

void markMemberAddresses(Function &F) {
  if (!F.getSubprogram())
    return;
  for (Instruction &I : instructions(F))
    if (isa<GetElementPtrInst>(I))
      if (Pointee Target = pointeeOf(&I, F.getDataLayout(), 0);
          !Target.Path.empty())
        setMark(I, Mark::Member, Target.Path);
}

void markMemberAccesses(Function &F) {
  for (Instruction &I : instructions(F)) {
    Value *Pointer = isa<AtomicRMWInst, AtomicCmpXchgInst>(I)
                         ? I.getOperand(0)
                         : getLoadStorePointerOperand(&I);
    auto *Address = dyn_cast_or_null<GetElementPtrInst>(Pointer);
    if (Address && hasMark(*Address, Mark::Member) && !hasMark(I, Mark::Member))
      setMark(I, Mark::Member, markText(*Address, Mark::Member));
  }
}

} // namespace fencepost
