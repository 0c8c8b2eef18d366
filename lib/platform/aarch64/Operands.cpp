// Reads the constraints of an AArch64 assembly statement.

#include "platform/aarch64/Operands.h"

#include "llvm/ADT/StringExtras.h"

using namespace llvm;

namespace fencepost::aarch64 {

std::optional<Slot> machineRegister(StringRef Name) {
  if (Name == "fp" || Name == "lr")
    return Name == "fp" ? 29 : 30;
  Slot Number = 0;
  if ((!Name.consume_front("x") && !Name.consume_front("w")) ||
      Name.getAsInteger(10, Number) || Number >= ZeroSlot)
    return std::nullopt;
  return Number;
}

std::string nameOfSlot(Slot Register) {
  return Register < FirstOperandSlot
             ? "x" + utostr(Register)
             : "%" + utostr(Register - FirstOperandSlot);
}

const BoundOperand *Binding::inputIn(Slot Register) const {
  for (const BoundOperand &Each : Operands)
    if (Each.hasRegister() && Each.Register == Register &&
        (!Each.IsOutput || Each.Where == BoundOperand::InMemory))
      return &Each;
  return nullptr;
}

const BoundOperand *Binding::outputIn(Slot Register) const {
  for (const BoundOperand &Each : Operands)
    if (Each.Where == BoundOperand::InRegister && Each.IsOutput &&
        Each.Register == Register)
      return &Each;
  return nullptr;
}

static std::optional<Slot> registerNamedBy(StringRef Code) {
  return Code.consume_front("{") && Code.consume_back("}")
             ? machineRegister(Code)
             : std::nullopt;
}

static BoundOperand::Place placeOf(const BoundOperand &Bound,
                                   ArrayRef<std::string> Codes, bool Indirect) {
  auto IsMemory = [](StringRef Code) {
    return is_contained({"Q", "m", "o"}, Code);
  };
  auto IsRegister = [](StringRef Code) {
    return Code == "r" || registerNamedBy(Code);
  };
  auto IsImmediate = [](StringRef Code) {
    return Code.size() == 1 && StringRef("inzIJKLMNZ").contains(Code);
  };
  if (Indirect)
    return all_of(Codes, IsMemory) ? BoundOperand::InMemory
                                   : BoundOperand::Elsewhere;
  if (!fitsRegister(Bound.Shape) || !all_of(Codes, [&](StringRef Code) {
        return IsRegister(Code) || IsImmediate(Code);
      }))
    return BoundOperand::Elsewhere;
  // A number that is not negative means the same in a register.
  bool MayBeRegister = any_of(Codes, IsRegister);
  if (const auto *Known = dyn_cast_or_null<ConstantInt>(Bound.Argument);
      Known && any_of(Codes, IsImmediate) &&
      (!MayBeRegister || !Known->isNegative()))
    return BoundOperand::AsNumber;
  return MayBeRegister ? BoundOperand::InRegister : BoundOperand::Elsewhere;
}

std::optional<Binding> bindOperands(CallInst &Call) {
  const auto *Text = cast<InlineAsm>(Call.getCalledOperand());
  const std::vector<Passed> Given = operandsOf(Call);
  Binding Bound{.IsVolatile = Text->hasSideEffects()};
  for (const InlineAsm::ConstraintInfo &Info : Text->ParseConstraints()) {
    std::vector<std::string> Codes = codesOf(Info);
    if (Codes.empty())
      return std::nullopt;
    StringRef First = Codes.front();
    std::optional<Slot> Fixed = registerNamedBy(First);
    if (Info.Type == InlineAsm::isClobber) {
      Bound.ClobbersMemory |= First == "{memory}";
      Bound.ClobbersFlags |= First == "{cc}";
      Bound.Clobbers |= Fixed ? 1U << *Fixed : 0;
      continue;
    }
    BoundOperand New{Given[Bound.Operands.size()]};
    New.IsOutput = Info.Type == InlineAsm::isOutput;
    New.EarlyClobber = Info.isEarlyClobber;
    New.Register = Fixed.value_or(Bound.slotCount());
    if (unsigned Number = 0; !First.getAsInteger(10, Number)) {
      if (!all_equal(Codes) || Number >= Bound.Operands.size())
        return std::nullopt;
      BoundOperand &Output = Bound.Operands[Number];
      Output.Tied = New.Argument;
      New.Register = Output.Register;
      if (Output.Where == BoundOperand::InRegister && fitsRegister(New.Shape))
        New.Where = BoundOperand::InRegister;
    } else if (First.consume_front("{@cc")) {
      New.Where = BoundOperand::FromFlags;
      New.Test = First.drop_back();
      Bound.ClobbersFlags = true;
    } else {
      New.Where = placeOf(New, Codes, Info.isIndirect);
    }
    Bound.Operands.push_back(New);
  }
  return Bound;
}

} // namespace fencepost::aarch64
