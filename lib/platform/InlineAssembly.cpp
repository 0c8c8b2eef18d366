// Reads a call of inline assembly, as far as that is alike on all processors.
// It sees the IR as Clang made it, with each variable still in memory.

#include "platform/InlineAssembly.h"

#include "Marks.h"

#include "llvm/IR/IntrinsicInst.h"
#include "llvm/IR/Module.h"
#include "llvm/Transforms/Utils/BasicBlockUtils.h"

using namespace llvm;

namespace fencepost {

/// How far values are followed through variables and expressions.
static constexpr unsigned DeepestLook = 8;

std::vector<std::string> codesOf(const InlineAsm::ConstraintInfo &Info) {
  std::vector<std::string> Codes = Info.Codes;
  for (const InlineAsm::SubConstraintInfo &Choice : Info.multipleAlternatives)
    append_range(Codes, Choice.Codes);
  return Codes;
}

std::string describeConstraints(const CallBase &Call) {
  return "inline assembly with the constraints '" +
         std::string(
             cast<InlineAsm>(Call.getCalledOperand())->getConstraintString()) +
         "'";
}

std::string asWritten(StringRef Line) {
  std::string Text;
  while (!Line.empty()) {
    if (Line.consume_front("$$")) {
      Text += '$';
    } else if (Line.consume_front("${")) {
      auto [Number, Modifier] = Line.split('}').first.split(':');
      Text += ("%" + Modifier + Number).str();
      Line = Line.split('}').second;
    } else {
      char Next = Line.front();
      Text += Next == '$' ? '%' : Next == '\t' ? ' ' : Next;
      Line = Line.drop_front();
    }
  }
  return Text;
}

static unsigned usedBytes(const Value &Result, unsigned Size, unsigned Depth);

/// How many low bytes of what Writer puts at Address the program may read.
static unsigned usedBytesAt(const Value *Address, const User &Writer,
                            unsigned Size, unsigned Depth) {
  if (!isa<AllocaInst>(Address))
    return Size;
  unsigned Used = 0;
  for (const User *Other : Address->users()) {
    const auto *Store = dyn_cast<StoreInst>(Other);
    if (isa<LoadInst>(Other))
      Used = std::max(Used, usedBytes(*Other, Size, Depth + 1));
    else if (Other != &Writer && !Other->isDroppable() &&
             !cast<Instruction>(Other)->isLifetimeStartOrEnd() &&
             (!Store || Store->getValueOperand() == Address))
      return Size;
  }
  return Used;
}

/// How many of the Size low bytes of Result the program may use.
static unsigned usedBytes(const Value &Result, unsigned Size, unsigned Depth) {
  if (Depth > DeepestLook)
    return Size;
  unsigned Used = 0;
  for (const User *Next : Result.users()) {
    unsigned Wanted = Size;
    const auto *Step = cast<Instruction>(Next);
    if (const auto *Store = dyn_cast<StoreInst>(Step);
        Store && Store->getValueOperand() == &Result) {
      Wanted = usedBytesAt(Store->getPointerOperand(), *Store, Size, Depth);
    } else if (isa<TruncInst>(Step)) {
      Wanted = divideCeil(Step->getType()->getScalarSizeInBits(), 8);
    } else if (Step->getOpcode() == Instruction::And) {
      if (const auto *Mask = dyn_cast<ConstantInt>(Step->getOperand(1)))
        Wanted = divideCeil(Mask->getValue().getActiveBits(), 8);
    }
    Used = std::max(Used, std::min(Wanted, Size));
  }
  return Used;
}

static unsigned usedBytesOfResult(const CallInst &Call, unsigned Index,
                                  unsigned Size) {
  if (!Call.getType()->isStructTy())
    return usedBytes(Call, Size, 0);
  unsigned Used = 0;
  for (const User *Next : Call.users()) {
    const auto *Part = dyn_cast<ExtractValueInst>(Next);
    if (!Part)
      return Size;
    if (Part->getIndices().front() == Index)
      Used = std::max(Used, usedBytes(*Part, Size, 0));
  }
  return Used;
}

bool areSpelledAlike(const Value *First, const Value *Second, unsigned Depth) {
  First = First->stripPointerCasts();
  Second = Second->stripPointerCasts();
  if (First == Second)
    return true;
  const auto *One = dyn_cast<Instruction>(First);
  const auto *Other = dyn_cast<Instruction>(Second);
  return One && Other && !isa<AllocaInst>(One) && Depth < DeepestLook &&
         One->isSameOperationAs(Other) &&
         all_of(
             zip(One->operands(), Other->operands()),
             [&](auto Pair) {
               return areSpelledAlike(std::get<0>(Pair), std::get<1>(Pair),
                                      Depth + 1);
             });
}

std::vector<Passed> operandsOf(CallInst &Call) {
  std::vector<Passed> Operands;
  unsigned Arguments = 0;
  unsigned Results = 0;
  for (const InlineAsm::ConstraintInfo &Info :
       cast<InlineAsm>(Call.getCalledOperand())->ParseConstraints()) {
    if (Info.Type == InlineAsm::isClobber)
      continue;
    Passed &Slot = Operands.emplace_back();
    if (Info.hasArg()) {
      Slot.Argument = Call.getArgOperand(Arguments);
      Slot.Shape = Info.isIndirect ? Call.getParamElementType(Arguments)
                                   : Slot.Argument->getType();
      ++Arguments;
    } else {
      Type *All = Call.getType();
      Slot.Shape = All->isStructTy() ? All->getContainedType(Results) : All;
    }
    if (Slot.Shape->isSized())
      Slot.Size = std::min<uint64_t>(
          Call.getDataLayout().getTypeStoreSize(Slot.Shape), UINT32_MAX);
    if (Info.Type == InlineAsm::isOutput)
      Slot.UsedBytes = Slot.Argument
                           ? usedBytesAt(Slot.Argument, Call, Slot.Size, 0)
                           : usedBytesOfResult(Call, Results++, Slot.Size);
  }
  return Operands;
}

unsigned bitsOf(Type *Shape) {
  return Shape->isPointerTy()
             ? 64
             : Shape->getPrimitiveSizeInBits().getKnownMinValue();
}

bool fitsRegister(Type *Shape) {
  return is_contained({1U, 8U, 16U, 32U, 64U}, bitsOf(Shape));
}

Value *asInteger(Value *Given, IRBuilder<> &B) {
  Type *Shape = Given->getType();
  if (Shape->isIntegerTy(1))
    return B.CreateZExt(Given, B.getInt8Ty());
  return B.CreateBitOrPointerCast(
      Given,
      B.getIntNTy(Shape->isPointerTy()
                      ? 64
                      : Shape->getPrimitiveSizeInBits().getFixedValue()));
}

Value *assignedValue(Value *Given, unsigned Depth) {
  if (auto *Cast = dyn_cast<CastInst>(Given))
    return assignedValue(Cast->getOperand(0), Depth);
  auto *Load = dyn_cast<LoadInst>(Given);
  if (!Load || Load->isVolatile() || Depth > DeepestLook ||
      !isa<AllocaInst>(Load->getPointerOperand()))
    return Given;
  Value *Assigned = nullptr;
  for (User *Other : Load->getPointerOperand()->users()) {
    if (isa<LoadInst>(Other) ||
        cast<Instruction>(Other)->isLifetimeStartOrEnd())
      continue;
    auto *Store = dyn_cast<StoreInst>(Other);
    if (!Store || Store->getPointerOperand() != Load->getPointerOperand())
      return Given;
    Value *Stored = Store->getValueOperand();
    auto *Part = dyn_cast<ExtractValueInst>(Stored);
    auto *Call = dyn_cast<CallInst>(Part ? Part->getOperand(0) : Stored);
    if (Call && Call->isInlineAsm() && is_contained(Call->args(), Load))
      continue;
    if (Assigned)
      return Given;
    Assigned = Stored;
  }
  return Assigned ? assignedValue(Assigned, Depth + 1) : Given;
}

/// Whether Given comes from a volatile or atomic load, so that no compiler can
/// know that it equals Other.
static bool isOpaqueTo(Value *Given, Value *Other) {
  auto *Load = dyn_cast<LoadInst>(assignedValue(Given));
  if (!Load || (!Load->isVolatile() && !Load->isAtomic()))
    return false;
  Value *Rival = assignedValue(Other);
  auto *Reload = dyn_cast<LoadInst>(Rival);
  return isa<Constant, Argument>(Rival) ||
         (Reload && Reload != Load &&
          !isa<AllocaInst>(Reload->getPointerOperand()));
}

Value *mayBeKnownEqual(Value *First, Value *Second, IRBuilder<> &B) {
  if (isOpaqueTo(First, Second) || isOpaqueTo(Second, First))
    return B.getFalse();
  First = asInteger(First, B);
  Second = asInteger(Second, B);
  Type *Common = B.getIntNTy(std::min(First->getType()->getIntegerBitWidth(),
                                      Second->getType()->getIntegerBitWidth()));
  return B.CreateICmpEQ(B.CreateTrunc(First, Common),
                        B.CreateTrunc(Second, Common));
}

void refuseIf(Value *Condition, const Twine &What, IRBuilder<> &B) {
  if (Condition == B.getFalse())
    return;
  Instruction *Rest = &*B.GetInsertPoint();
  refuseBefore(*SplitBlockAndInsertIfThen(Condition, Rest->getIterator(),
                                          /*Unreachable=*/true),
               What);
  B.SetInsertPoint(Rest);
}

SmallVector<BasicBlock *, 8> makeBlocks(CallInst &Call, size_t Count) {
  BasicBlock *Before = Call.getParent();
  BasicBlock *After = Before->splitBasicBlock(&Call);
  SmallVector<BasicBlock *, 8> Blocks;
  for (size_t K = 0; K < Count; ++K)
    Blocks.push_back(
        BasicBlock::Create(Call.getContext(), "", Call.getFunction(), After));
  Blocks.push_back(After);
  Before->getTerminator()->setSuccessor(0, Blocks.front());
  return Blocks;
}

} // namespace fencepost
