// Checks each read and write of a statement against the rules that its
// constraints set.

#include "platform/x86_64/assembly/Tracker.h"

#include <algorithm>

namespace fencepost::assembly {

static constexpr auto FlagNames =
    std::to_array<const char *>({"carry", "zero", "sign", "overflow"});

Origin mix(const Origin &First, const Origin &Second) {
  Origin Result = First.Unset ? First : Second;
  if (!Result.Unset)
    return {};
  Result.Kind = Origin::Tainted;
  return Result;
}

Origin either(const Origin &First, const Origin &Second) {
  return First == Second ? First : mix(First, Second);
}

Origin mix(const Bytes &Value) {
  Origin Result;
  for (const Origin &Byte : Value)
    Result = mix(Result, Byte);
  return Result;
}

Bytes either(const Bytes &First, const Bytes &Second) {
  Bytes Result;
  for (size_t K = 0; K < Result.size(); ++K)
    Result[K] = either(First[K], Second[K]);
  return Result;
}

Bytes filled(const Origin &Each, unsigned Size) {
  Bytes Result;
  std::fill_n(Result.begin(), std::min(Size, 8U), Each);
  return Result;
}

static std::string operandName(unsigned Number) {
  return '%' + std::to_string(Number);
}

unsigned Tracker::placeOf(const Name &Named) const {
  if (!Named.IsOperand)
    return Named.Number;
  const Constraint &Bound = Given.Operands[Named.Number];
  return Bound.fixedRegister().value_or(RegisterCount +
                                        Bound.TiedTo.value_or(Named.Number));
}

unsigned Tracker::flagPlace(Flag Which) const {
  return RegisterCount + Given.Operands.size() + static_cast<unsigned>(Which);
}

/// Records which place the operand Number occupies, and which of its bytes
/// start out set.
void Tracker::settle(unsigned Number) {
  const Constraint &Bound = Given.Operands[Number];
  unsigned SetBytes = Bound.IsOutput ? 0 : Bound.Size;
  if (Bound.isImmediate() ||
      (Bound.inMemory() &&
       (!Bound.IsOutput || Bound.Mirrored || Given.ClobbersMemory)))
    SetBytes = 8;
  auto Enter = [&](unsigned Place) {
    (Bound.IsOutput ? Places[Place].Output : Places[Place].Input) = Number;
    if (Place >= RegisterCount)
      Places[Place].Registers = Bound.Registers & ~Given.Clobbers;
    for (Origin &Byte : Current[Place])
      Byte.Unset &= Byte.Index >= SetBytes;
  };
  Enter(placeOf(Number));
  if (Bound.IsPair)
    Enter(Rdx);
}

Tracker::Tracker(const Signature &Given, Findings &Found)
    : Given(Given), Current(flagPlace(Flag::Overflow) + 1), Found(Found),
      Places(Current.size()) {
  for (unsigned Place = 0; Place < Current.size(); ++Place)
    for (unsigned Index = 0; Index < 8; ++Index)
      Current[Place][Index] = {Origin::Initial, true, Place, Index};
  for (unsigned Place = 0; Place < RegisterCount; ++Place)
    Places[Place].Registers = 1U << Place;
  for (unsigned Number = 0; Number < Given.Operands.size(); ++Number)
    settle(Number);
  AtStart = Current;
}

std::string Tracker::nameOf(unsigned Place) const {
  if (Place >= RegisterCount)
    return operandName(Place - RegisterCount);
  std::string Register = '%' + registerName(Place);
  std::optional<unsigned> Number =
      Places[Place].Output ? Places[Place].Output : Places[Place].Input;
  return Number ? operandName(*Number) + " in " + Register : Register;
}

void Tracker::fault(const std::string &Deed, const std::string &Cure) {
  if (Found.Fault.empty())
    Found.Fault = "inline assembly that " + Deed + " (" + Cure + ")";
}

void Tracker::require(const Origin &Value) {
  if (!Value.Unset)
    return;
  if (Value.Place >= flagPlace(Flag::Carry)) {
    std::string Read = std::string("reads the ") +
                       FlagNames[Value.Place - flagPlace(Flag::Carry)] +
                       " flag";
    if (Value.Spoiler)
      return fault(Read + ", which " + Value.Spoiler->Mnemonic +
                       " leaves undefined",
                   "test a flag that the instruction defines");
    return fault(Read + " without setting it",
                 "set and test a flag in one statement");
  }
  const Tenants &Held = Places[Value.Place];
  std::string Named = nameOf(Value.Place);
  if (Held.Input)
    return fault("uses more bytes of " + Named + " than the " +
                     std::to_string(Given.Operands[*Held.Input].Size) +
                     " of its input",
                 "cast the input to a wider type");
  if (Held.Output)
    return fault("reads its output " + Named + " before writing it",
                 "write \"+\" for \"=\"");
  fault("reads " + Named + " without setting it", "pass it as an input");
}

/// The operand Used is being used, and is in one of Registers. Notes each place
/// that the statement has changed and that the compiler may have given the same
/// register.
void Tracker::checkSharing(unsigned Used, RegisterSet Registers) {
  for (unsigned Place = 0; Place < Places.size(); ++Place) {
    const Tenants &Held = Places[Place];
    RegisterSet Common = Held.Registers & Registers;
    if (!Common || Place == placeOf(Used) || Current[Place] == AtStart[Place] ||
        (Held.Output && Given.Operands[*Held.Output].EarlyClobber))
      continue;
    std::string Deed = "writes " + nameOf(Place) + " before its last use of " +
                       operandName(Used) + ", which may be in that register";
    if (Held.Input) {
      if (std::ranges::none_of(Found.Overlaps, [&](const Overlap &Known) {
            return Known.Changed == *Held.Input && Known.Used == Used;
          }))
        Found.Overlaps.push_back(
            {*Held.Input, Used,
             "inline assembly that " + Deed +
                 " when both start equal (make the first an early clobber, "
                 "\"+&\")"});
      continue;
    }
    // No two outputs are in one register.
    for (unsigned Other = 0; Other < RegisterCount; ++Other)
      if (Other != Place && Places[Other].Output)
        Common &= ~(1U << Other);
    if (Held.Output && Common)
      fault(Deed, "make the output an early clobber, \"=&\"");
  }
}

void Tracker::locate(const Operand &Place) {
  if (const auto *Indirect = std::get_if<Memory>(&Place)) {
    for (const Name &Part :
         {Indirect->Base, Indirect->Index.value_or(Indirect->Base)}) {
      locate(Part);
      require(mix(read(Part, 8)));
    }
    return;
  }
  const auto *Named = std::get_if<Name>(&Place);
  if (!Named)
    return;
  if (const Constraint *Bound = Given.find(Place);
      Bound && Bound->AddressInRegister)
    checkSharing(Named->Number, GeneralRegisters & ~Given.Clobbers);
  if (const Tenants &Held = Places[placeOf(*Named)]; Held.Input && !Held.Output)
    checkSharing(*Held.Input, Held.Registers);
}

/// Checks that the compiler knows of an access to memory.
void Tracker::checkAccess(const Operand &Place, unsigned Size, bool Writes) {
  const Constraint *Bound = Given.find(Place);
  WritesMemory |= Writes;
  WritesThroughRegister |= Writes && !Bound;
  if (Given.ClobbersMemory)
    return;
  if (Bound && Writes && !Bound->IsOutput && !Bound->Mirrored && !Bound->TiedTo)
    return fault("writes its input " +
                     operandName(std::get<Name>(Place).Number),
                 "make it an output, \"+m\"");
  // A pointer in a register may lead to any of the memory operands.
  uint64_t Declared = 0;
  for (const Constraint &Other : Given.Operands)
    if (Other.inMemory() && (Other.IsOutput == Writes || &Other == Bound))
      Declared += Other.Size ? Other.Size : Size;
  if (Bound && Bound->Size != 0 && Bound->Mirrored && Bound->IsOutput != Writes)
    Declared -= Bound->Size;
  if (Declared < Size)
    fault(std::string(Writes ? "writes" : "reads") +
              " memory that no operand covers",
          "add a \"memory\" clobber");
}

Bytes Tracker::read(const Operand &From, unsigned Size) {
  if (Given.inMemory(From))
    checkAccess(From, Size, false);
  const auto *Named = std::get_if<Name>(&From);
  if (!Named)
    return {};
  // A register narrower than the instruction would not assemble, so such an
  // operand must be an immediate.
  if (const Constraint *Bound = Given.find(From);
      Bound && Bound->Immediates && !Bound->AllowsMemory && Named->Size == 0 &&
      Size > Bound->Size)
    return {};
  unsigned Place = placeOf(*Named);
  if (Place < RegisterCount && Size == 8)
    Found.ReadWhole |= 1U << Place;
  Bytes Value;
  std::copy_n(Current[Place].begin(), std::min(Size, 8U), Value.begin());
  // Another thread may change memory, so two loads are never known to agree.
  if (Given.inMemory(From))
    for (Origin &Byte : Value)
      Byte = mix(Byte);
  return Value;
}

void Tracker::write(const Operand &To, unsigned Size, const Bytes &New,
                    bool Sometimes) {
  if (Given.inMemory(To)) {
    checkAccess(To, Size, true);
    require(mix(New));
  }
  const auto *Named = std::get_if<Name>(&To);
  if (!Named)
    return;
  unsigned Place = placeOf(*Named);
  if (!Places[Place].Input && !Places[Place].Output &&
      !(Places[Place].Registers & Given.Clobbers))
    fault("writes " + nameOf(Place) + ", which it does not name",
          "add it to the clobbers");

  Bytes Whole = Current[Place];
  std::copy_n(New.begin(), std::min(Size, 8U), Whole.begin());
  // A write of four bytes clears the rest of a register, but not of memory.
  if (Size == 4 && !Given.inMemory(To)) {
    const Constraint *Bound = Given.find(To);
    if (Bound && Bound->AllowsMemory && Bound->Size == 8)
      fault("writes half of " + nameOf(Place) +
                ", which clears the rest only if it is in a register",
            "allow it only a register or only memory");
    std::fill(Whole.begin() + 4, Whole.end(), Origin());
  }
  Current[Place] = Sometimes ? either(Current[Place], Whole) : Whole;
}

bool Tracker::sameRegister(const Operand &First, const Operand &Second) const {
  const auto *One = std::get_if<Name>(&First);
  const auto *Other = std::get_if<Name>(&Second);
  return One && Other && placeOf(*One) == placeOf(*Other);
}

void Tracker::spoil(Flag Which, const Statement &Spoiler) {
  flag(Which) = {.Kind = Origin::Tainted,
                 .Unset = true,
                 .Place = flagPlace(Which),
                 .Spoiler = &Spoiler};
}

Origin Tracker::test(Condition When) {
  switch (When.Of) {
  case Condition::Always:
    break;
  case Condition::Overflow:
    return mix(flag(Flag::Overflow));
  case Condition::Carry:
    return mix(flag(Flag::Carry));
  case Condition::Zero:
    return mix(flag(Flag::Zero));
  case Condition::BelowOrEqual:
    return mix(flag(Flag::Carry), flag(Flag::Zero));
  case Condition::Sign:
    return mix(flag(Flag::Sign));
  case Condition::Less:
    return mix(flag(Flag::Sign), flag(Flag::Overflow));
  case Condition::LessOrEqual:
    return mix(test({Condition::Less}), flag(Flag::Zero));
  }
  return {};
}

void Tracker::checkOutput(unsigned Number) {
  const Constraint &Bound = Given.Operands[Number];
  if (Bound.FromFlags)
    return require(Bound.UsedBytes ? test(*Bound.FromFlags) : Origin());
  if (Bound.inMemory() && WritesThroughRegister)
    return;
  for (unsigned K = 0; K < std::min(Bound.UsedBytes, Bound.IsPair ? 16U : 8U);
       ++K) {
    unsigned Place = K < 8 ? placeOf(Number) : unsigned{Rdx};
    if (Place < RegisterCount && K >= 4)
      Found.ReadWhole |= 1U << Place;
    const Origin &Byte = Current[Place][K % 8];
    if (Byte.Unset && Byte.Place == Place && !Places[Place].Input)
      fault(std::string("may leave ") + (K ? "part of " : "") + "its output " +
                nameOf(Place) + " unset",
            "write all of it on every path, or write \"+\" for \"=\"");
    require(Byte);
  }
}

void Tracker::finish() {
  for (unsigned Place = 0; Place < Places.size(); ++Place) {
    const Tenants &Held = Places[Place];
    if (Held.Input && !Held.Output && Held.Registers &&
        Current[Place] != AtStart[Place])
      fault("changes its input " + nameOf(Place), "make it an output, \"+\"");
  }
  bool Needed = Given.IsVolatile;
  for (unsigned Number = 0; Number < Given.Operands.size(); ++Number)
    if (const Constraint &Bound = Given.Operands[Number]; Bound.IsOutput) {
      checkOutput(Number);
      Needed |= Bound.UsedBytes != 0 || Bound.inMemory();
    }
  if (WritesMemory && !Needed)
    fault("writes memory, but may be deleted since no output is used",
          "make it volatile");
}

} // namespace fencepost::assembly
