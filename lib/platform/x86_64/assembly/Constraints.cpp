// Works out where the compiler may put each operand of inline assembly. It sees
// the IR as Clang made it, with each variable still in memory.

#include "platform/x86_64/assembly/Constraints.h"

#include "llvm/ADT/StringExtras.h"
#include "llvm/ADT/StringSwitch.h"
#include "llvm/IR/InlineAsm.h"
#include "llvm/IR/IntrinsicInst.h"
#include "llvm/IR/Module.h"

using namespace llvm;

namespace fencepost::assembly {

/// How far values are followed through variables and expressions.
static constexpr unsigned DeepestLook = 8;

/// The letters of all the alternatives of a constraint.
static std::vector<std::string> codesOf(const InlineAsm::ConstraintInfo &Info) {
  std::vector<std::string> Codes = Info.Codes;
  for (const InlineAsm::SubConstraintInfo &Choice : Info.multipleAlternatives)
    append_range(Codes, Choice.Codes);
  return Codes;
}

static std::optional<Interval> immediatesOf(StringRef Code) {
  return StringSwitch<std::optional<Interval>>(Code)
      .Cases("i", "n", "s", "X", Interval{INT64_MIN, INT64_MAX})
      .Case("I", Interval{0, 31})
      .Case("J", Interval{0, 63})
      .Case("K", Interval{INT8_MIN, INT8_MAX})
      .Case("M", Interval{0, 3})
      .Case("N", Interval{0, UINT8_MAX})
      .Case("O", Interval{0, INT8_MAX})
      .Case("e", Interval{INT32_MIN, INT32_MAX})
      .Cases("L", "Z", Interval{0, UINT32_MAX})
      .Default(std::nullopt);
}

static RegisterSet registersOf(StringRef Code) {
  if (Code.consume_front("{") && Code.consume_back("}")) {
    std::optional<Name> Named = parseRegister(Code);
    return Named ? 1U << Named->Number : OtherRegisters;
  }
  return StringSwitch<RegisterSet>(Code)
      .Cases("r", "q", "l", "p", "X", GeneralRegisters)
      .Case("R", GeneralRegisters & 0xff)
      .Case("Q", 0xf)
      .Case("A", 1U << Rax | 1U << Rdx)
      .Default(OtherRegisters);
}

/// Adds the places that Code allows to Bound. False if it is not understood.
static bool allow(StringRef Code, Constraint &Bound) {
  if (Code.consume_front("{@cc")) {
    Bound.FromFlags = parseCondition(Code.drop_back());
    return Bound.FromFlags.has_value();
  }
  if (Code == "A" && Bound.Size == 16) {
    Bound.IsPair = true;
    Bound.Registers = 1U << Rax;
    return true;
  }
  bool InMemory = is_contained({"m", "o", "V", "<", ">"}, Code);
  std::optional<Interval> Range = immediatesOf(Code);
  Bound.AllowsMemory |= InMemory || Code == "X";
  if (Range) {
    Interval Known = Bound.Immediates.value_or(*Range);
    Bound.Immediates = {std::min(Known.Lowest, Range->Lowest),
                        std::max(Known.Highest, Range->Highest)};
  }
  if (Code == "X" || (!InMemory && !Range))
    Bound.Registers |= registersOf(Code);
  return true;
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

/// Whether the source computes First and Second by the same expression.
static bool areSpelledAlike(const Value *First, const Value *Second,
                            unsigned Depth = 0) {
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

/// Whether Address is at a fixed distance from the stack or the code.
static bool needsNoRegister(const Value *Address) {
  const Value *Object = Address->stripInBoundsConstantOffsets();
  if (const auto *Local = dyn_cast<AllocaInst>(Object))
    return Local->isStaticAlloca();
  const auto *Global = dyn_cast<GlobalVariable>(Object);
  return Global && Global->isDSOLocal() && !Global->isThreadLocal();
}

/// Narrows the places of Bound by what is passed for it.
static void narrow(Constraint &Bound, Value *Argument, bool Indirect) {
  if (Indirect) {
    Bound.Immediates.reset();
    Bound.AllowsMemory = true;
    if (!Bound.IsOutput || !is_contained({1U, 2U, 4U, 8U}, Bound.Size))
      Bound.Registers = 0;
    Bound.AddressInRegister = !needsNoRegister(Argument);
    return;
  }
  const auto *Known = dyn_cast_or_null<ConstantInt>(Argument);
  if (!Known || !Bound.Immediates || Bound.Size > 8)
    return;
  // GCC and Clang extend an immediate by its sign even if its type is unsigned.
  int64_t Number =
      Known->getBitWidth() == 1 ? Known->isOne() : Known->getSExtValue();
  if (Bound.isImmediate() || Bound.Immediates->contains(Number)) {
    Bound.Number = Number;
    Bound.Registers = 0;
    Bound.AllowsMemory = false;
  }
}

/// Gives Bound the places that Codes allow, or that of the output they name.
/// False if a code is not understood, or only some name an output.
static bool readCodes(Constraint &Bound, ArrayRef<std::string> Codes,
                      Signature &Given) {
  auto IsNumber = [](StringRef Code) { return isDigit(Code.front()); };
  if (none_of(Codes, IsNumber))
    return all_of(Codes, [&](StringRef Code) { return allow(Code, Bound); });
  unsigned Number = 0;
  if (!all_equal(Codes) || StringRef(Codes.front()).getAsInteger(10, Number) ||
      Number >= Given.Operands.size())
    return false;
  Constraint &Output = Given.Operands[Number];
  Bound.TiedTo = Number;
  Bound.Registers = Output.Registers;
  Bound.AllowsMemory = Output.AllowsMemory;
  Bound.IsPair = Output.IsPair;
  Output.Mirrored = Output.inMemory();
  return true;
}

static void findMirrors(Interface &Call) {
  for (auto [Output, To] : zip(Call.Given.Operands, Call.Operands))
    for (auto [Input, From] : zip(Call.Given.Operands, Call.Operands))
      if (Output.IsOutput && !Input.IsOutput && Output.inMemory() &&
          Input.inMemory() && areSpelledAlike(To.Argument, From.Argument))
        Output.Mirrored = Input.Mirrored = true;
}

std::optional<Interface> readConstraints(CallInst &Call) {
  const auto *Text = cast<InlineAsm>(Call.getCalledOperand());
  Interface Read;
  Signature &Given = Read.Given;
  Given.IsVolatile = Text->hasSideEffects();
  unsigned Arguments = 0;
  unsigned Results = 0;
  for (const InlineAsm::ConstraintInfo &Info : Text->ParseConstraints()) {
    std::vector<std::string> Codes = codesOf(Info);
    if (Codes.empty())
      return std::nullopt;
    if (Info.Type == InlineAsm::isClobber) {
      Given.ClobbersMemory |= Codes.front() == "{memory}";
      Given.Clobbers |= registersOf(Codes.front()) & GeneralRegisters;
      continue;
    }
    Passed Slot;
    if (Info.hasArg()) {
      Slot.Argument = Call.getArgOperand(Arguments);
      Slot.Shape = Info.isIndirect ? Call.getParamElementType(Arguments)
                                   : Slot.Argument->getType();
      ++Arguments;
    } else {
      Type *All = Call.getType();
      Slot.Shape = All->isStructTy() ? All->getContainedType(Results) : All;
    }

    Constraint Bound;
    Bound.IsOutput = Info.Type == InlineAsm::isOutput;
    Bound.EarlyClobber = Info.isEarlyClobber;
    if (Slot.Shape->isSized())
      Bound.Size = std::min<uint64_t>(
          Call.getDataLayout().getTypeStoreSize(Slot.Shape), UINT32_MAX);
    if (!readCodes(Bound, Codes, Given))
      return std::nullopt;
    narrow(Bound, Slot.Argument, Info.isIndirect);
    if (Bound.inMemory() && !Info.isIndirect && !Bound.TiedTo)
      return std::nullopt;
    if (Bound.IsOutput)
      Bound.UsedBytes = Slot.Argument
                            ? usedBytesAt(Slot.Argument, Call, Bound.Size, 0)
                            : usedBytesOfResult(Call, Results++, Bound.Size);
    Given.Operands.push_back(Bound);
    Read.Operands.push_back(Slot);
  }
  findMirrors(Read);
  return Read;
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

/// Looks through casts, and through variables that are assigned once, apart
/// from what inline assembly then puts in them.
static Value *assignedValue(Value *Given, unsigned Depth = 0) {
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

Value *mayOverlap(const Overlap &Pair, const Interface &Call, IRBuilder<> &B) {
  Value *Changed = Call.Operands[Pair.Changed].Argument;
  Value *Used = Call.Operands[Pair.Used].Argument;
  if (Call.Given.Operands[Pair.Used].AddressInRegister) {
    while (auto *Step = dyn_cast<GetElementPtrInst>(Used)) {
      for (Value *Index : Step->indices())
        if (!isa<Constant>(Index) &&
            areSpelledAlike(assignedValue(Index), assignedValue(Changed)))
          return B.getTrue();
      Used = Step->getPointerOperand();
    }
    if (Call.Given.Operands[Pair.Changed].Size != 8)
      return B.getFalse();
  }
  if (isOpaqueTo(Changed, Used) || isOpaqueTo(Used, Changed))
    return B.getFalse();
  Changed = asInteger(Changed, B);
  Used = asInteger(Used, B);
  Type *Common = B.getIntNTy(std::min(Changed->getType()->getIntegerBitWidth(),
                                      Used->getType()->getIntegerBitWidth()));
  return B.CreateICmpEQ(B.CreateTrunc(Changed, Common),
                        B.CreateTrunc(Used, Common));
}

} // namespace fencepost::assembly
