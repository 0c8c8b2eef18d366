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
  Read.Operands = operandsOf(Call);
  for (const InlineAsm::ConstraintInfo &Info : Text->ParseConstraints()) {
    std::vector<std::string> Codes = codesOf(Info);
    if (Codes.empty())
      return std::nullopt;
    if (Info.Type == InlineAsm::isClobber) {
      Given.ClobbersMemory |= Codes.front() == "{memory}";
      Given.Clobbers |= registersOf(Codes.front()) & GeneralRegisters;
      continue;
    }
    const Passed &Slot = Read.Operands[Given.Operands.size()];
    Constraint Bound;
    Bound.IsOutput = Info.Type == InlineAsm::isOutput;
    Bound.EarlyClobber = Info.isEarlyClobber;
    Bound.Size = Slot.Size;
    Bound.UsedBytes = Slot.UsedBytes;
    if (!readCodes(Bound, Codes, Given))
      return std::nullopt;
    narrow(Bound, Slot.Argument, Info.isIndirect);
    if (Bound.inMemory() && !Info.isIndirect && !Bound.TiedTo)
      return std::nullopt;
    Given.Operands.push_back(Bound);
  }
  findMirrors(Read);
  return Read;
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
  return mayBeKnownEqual(Changed, Used, B);
}

} // namespace fencepost::assembly
