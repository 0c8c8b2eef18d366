// Removes attributes, flags and metadata that instrumentation makes false, or
// that would let a verdict depend on how undefined behaviour is optimised.

#include "Marks.h"
#include "normalise/Normalise.h"

#include "llvm/IR/AttributeMask.h"
#include "llvm/IR/DebugInfoMetadata.h"
#include "llvm/IR/InstIterator.h"
#include "llvm/IR/Instructions.h"

using namespace llvm;

namespace fencepost {

static bool affectsCallingConvention(Attribute A, AttributeSet Among) {
  if (A.isStringAttribute())
    return true;
  switch (A.getKindAsEnum()) {
  case Attribute::ByRef:
  case Attribute::ByVal:
  case Attribute::ElementType:
  case Attribute::InReg:
  case Attribute::Nest:
  case Attribute::SExt:
  case Attribute::StackAlignment:
  case Attribute::StructRet:
  case Attribute::SwiftAsync:
  case Attribute::SwiftError:
  case Attribute::SwiftSelf:
  case Attribute::ZExt:
    return true;
  case Attribute::Alignment:
    return Among.hasAttribute(Attribute::ByVal);
  default:
    return false;
  }
}

static AttributeSet stripValue(LLVMContext &Context, AttributeSet Set) {
  SmallVector<Attribute, 4> Kept;
  for (Attribute A : Set)
    if (affectsCallingConvention(A, Set))
      Kept.push_back(A);
  return AttributeSet::get(Context, Kept);
}

static AttributeList strip(LLVMContext &Context, AttributeList List,
                           unsigned Arguments) {
  static const AttributeMask Promises = [] {
    AttributeMask Mask;
    for (Attribute::AttrKind Kind :
         {Attribute::AllocKind, Attribute::AllocSize, Attribute::Builtin,
          Attribute::Memory, Attribute::MustProgress, Attribute::NoCallback,
          Attribute::NoFree, Attribute::NoRecurse, Attribute::NoSync,
          Attribute::Speculatable, Attribute::WillReturn})
      Mask.addAttribute(Kind);
    Mask.addAttribute("alloc-family");
    return Mask;
  }();
  if (List.isEmpty())
    return List;
  SmallVector<AttributeSet, 8> Parameters;
  for (unsigned K = 0; K < Arguments; ++K)
    Parameters.push_back(stripValue(Context, List.getParamAttrs(K)));
  return AttributeList::get(
      Context, List.getFnAttrs().removeAttributes(Context, Promises),
      stripValue(Context, List.getRetAttrs()), Parameters);
}

/// Drops a loop's metadata, except for its position in the source.
static void stripLoopProperties(Instruction &Branch) {
  MDNode *Loop = Branch.getMetadata(LLVMContext::MD_loop);
  if (!Loop)
    return;
  MDNode *Stripped = nullptr;
  if (Loop->getNumOperands() > 1 && isa<DILocation>(Loop->getOperand(1))) {
    Stripped = MDNode::getDistinct(Branch.getContext(),
                                   {nullptr, Loop->getOperand(1).get()});
    Stripped->replaceOperandWith(0, Stripped);
  }
  Branch.setMetadata(LLVMContext::MD_loop, Stripped);
}

void stripAssumptions(Function &F) {
  if (F.isIntrinsic() || isInstrumented(F))
    return;
  LLVMContext &Context = F.getContext();
  F.setAttributes(strip(Context, F.getAttributes(), F.arg_size()));
  // Otherwise strcpy, say, could become stores that no hook sees.
  F.addFnAttr(Attribute::NoBuiltin);
  if (F.isDeclaration())
    return;
  F.addFnAttr("no-builtins");
  F.addFnAttr(Attribute::NullPointerIsValid);

  for (Instruction &I : instructions(F)) {
    I.dropUnknownNonDebugMetadata(
        {LLVMContext::MD_loop, LLVMContext::MD_nontemporal});
    if (I.getOpcode() == Instruction::Add && I.hasNoSignedWrap())
      setMark(I, Mark::Signed);
    I.dropPoisonGeneratingFlags();
    stripLoopProperties(I);
    if (I.isVolatile())
      setMark(I, Mark::Volatile);
    if (auto *Call = dyn_cast<CallBase>(&I))
      Call->setAttributes(
          strip(Context, Call->getAttributes(), Call->arg_size()));
  }
}

} // namespace fencepost
