// The operands that each instruction takes. Lowering removes a statement before
// the assembler sees it, so what the assembler would reject is caught here.

#include "platform/x86_64/assembly/Forms.h"

#include <algorithm>

namespace fencepost::assembly {

static constexpr Interval Signed32 = {INT32_MIN, INT32_MAX};

bool isLockedNothing(const Statement &S) {
  if (!S.Locked || (S.Does != Opcode::Add && S.Does != Opcode::Or))
    return false;
  const auto *Place = std::get_if<Memory>(&S.Operands.back());
  return S.Operands.front() == Operand(int64_t{0}) && Place && !Place->Index &&
         !Place->Base.IsOperand && Place->Base.Number == Rsp;
}

/// The size that Place has if it is put in a register; zero if it cannot be.
static unsigned registerSize(const Operand &Place, const Signature &Given) {
  const auto *Named = std::get_if<Name>(&Place);
  if (!Named)
    return 0;
  if (!Named->IsOperand)
    return Named->Number == Rsp ? 0 : Named->Size;
  const Constraint *Bound = Given.find(Place);
  if (!Bound || !Bound->Registers || !std::has_single_bit(Bound->Size) ||
      Bound->Size > 8)
    return 0;
  return Named->Size ? Named->Size : Bound->Size;
}

static bool isUsable(const Operand &Place, const Signature &Given) {
  if (const auto *Indirect = std::get_if<Memory>(&Place))
    return Signed32.contains(Indirect->Displacement) &&
           registerSize(Indirect->Base, Given) == 8 &&
           (!Indirect->Index || registerSize(*Indirect->Index, Given) == 8);
  return Given.inMemory(Place) || Given.isImmediate(Place) ||
         registerSize(Place, Given) != 0;
}

static bool hasSize(const Operand &Place, unsigned Size,
                    const Signature &Given) {
  // Memory and immediates take their size from the instruction.
  const Constraint *Bound = Given.find(Place);
  if (Bound && !Bound->inRegister())
    return !Bound->IsOutput || Bound->inMemory() || Size <= Bound->Size;
  unsigned Own = registerSize(Place, Given);
  return Own == 0 || Own == Size;
}

static bool isBitTest(const Statement &S) {
  return S.Does >= Opcode::BitTest && S.Does <= Opcode::BitComplement;
}

static bool hasOperandsFor(Family Kind, size_t Count) {
  switch (Kind) {
  case Family::ByteSwap:
  case Family::Divide:
    return Count == 1;
  case Family::Multiply:
    return Count >= 1 && Count <= 3;
  case Family::Rotate:
  case Family::RotateWithCarry:
  case Family::ShiftLeft:
  case Family::ShiftRight:
    return Count == 1 || Count == 2;
  case Family::DoubleShift:
    return Count == 2 || Count == 3;
  default:
    return Count == 2;
  }
}

/// Settles the sizes of an arithmetic instruction. It runs natively, so the
/// assembler checks the rest of its form.
static bool settleArithmetic(Statement &S, const Signature &Given) {
  if (!hasOperandsFor(S.Kind, S.Operands.size()))
    return false;
  if (S.Kind == Family::Checksum) {
    S.SourceSize = S.Size ? S.Size : registerSize(S.Operands.front(), Given);
    S.Size = 0;
  }
  if (S.Size == 0)
    S.Size = registerSize(S.Operands.back(), Given);
  return S.Size != 0;
}

static bool takesImmediate(const Statement &S, const Signature &Given) {
  if (S.SourceSize != 0 || S.Does == Opcode::Exchange ||
      S.Does == Opcode::ExchangeAdd || S.Does == Opcode::CompareExchange)
    return false;
  const auto *Number = std::get_if<int64_t>(&S.Operands.front());
  if (!Number)
    return true;
  if (isBitTest(S))
    return Interval{INT8_MIN, UINT8_MAX}.contains(*Number);
  // Only a move to a register takes an immediate of more than four bytes.
  return S.Size < 8 || Signed32.contains(*Number) ||
         (S.Does == Opcode::Move && !Given.inMemory(S.Operands.back()));
}

static bool isEncodable(const Statement &S, const Signature &Given) {
  const Operand &Source = S.Operands.front();
  const Operand &Target = S.Operands.back();
  bool FromMemory = S.Operands.size() == 2 && Given.inMemory(Source);
  bool ToMemory = Given.inMemory(Target);
  if (Given.isImmediate(Target) || (FromMemory && ToMemory) ||
      (Given.isImmediate(Source) && !takesImmediate(S, Given)) ||
      !hasSize(Source, S.SourceSize ? S.SourceSize : S.Size, Given) ||
      !hasSize(Target, S.Size, Given))
    return false;
  if (S.Locked && !ToMemory && !(FromMemory && S.Does == Opcode::Exchange))
    return false;
  switch (S.Does) {
  case Opcode::MoveZeroExtend:
    return !ToMemory && S.SourceSize < 4;
  case Opcode::MoveSignExtend:
    return !ToMemory;
  case Opcode::ExchangeAdd:
  case Opcode::CompareExchange:
    return !FromMemory;
  case Opcode::CompareExchangePair:
    return ToMemory;
  default:
    return !isBitTest(S) || (!FromMemory && S.Size > 1);
  }
}

bool isRegisterOfSize(const Operand &Place, unsigned Size,
                      const Signature &Given) {
  const Constraint *Bound = Given.find(Place);
  return registerSize(Place, Given) == Size && (!Bound || Bound->inRegister());
}

/// Whether Place is a whole register that cpuid does not itself write.
static bool canStandForBase(const Operand &Place, const Signature &Given) {
  if (!isRegisterOfSize(Place, 8, Given))
    return false;
  const Constraint *Bound = Given.find(Place);
  if (!Bound)
    return std::get<Name>(Place).Number >= Rbx;
  return Bound->fixedRegister().value_or(Rbx) >= Rbx;
}

bool settleForm(Statement &S, const Signature &Given) {
  for (Operand &Place : S.Operands)
    if (const Constraint *Bound = Given.find(Place); Bound && Bound->Number)
      Place = *Bound->Number;
  if (S.Does == Opcode::Hint || isLockedNothing(S))
    return true;
  if (!std::ranges::all_of(S.Operands, [&](const Operand &Place) {
        return isUsable(Place, Given);
      }))
    return false;
  if (S.Does == Opcode::Arithmetic)
    return settleArithmetic(S, Given);
  if (S.Operands.empty())
    return true;
  if (S.Does == Opcode::Identify)
    return canStandForBase(S.Operands.front(), Given);

  if (S.Size == 0)
    S.Size = registerSize(S.Operands.back(), Given);
  if (S.Size == 0)
    S.Size = registerSize(S.Operands.front(), Given);
  // Given no size, the assembler takes four bytes for a bit test.
  if (S.Size == 0 && isBitTest(S))
    S.Size = 4;
  return S.Size != 0 && isEncodable(S, Given);
}

} // namespace fencepost::assembly
