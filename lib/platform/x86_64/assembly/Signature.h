// What the constraints of an inline assembly statement tell the compiler.

#ifndef FENCEPOST_LIB_PLATFORM_X86_64_ASSEMBLY_SIGNATURE_H
#define FENCEPOST_LIB_PLATFORM_X86_64_ASSEMBLY_SIGNATURE_H

#include "platform/x86_64/assembly/Parser.h"

#include <bit>

namespace fencepost::assembly {

/// A bit for each general register, and one for all other registers.
using RegisterSet = uint32_t;
inline constexpr RegisterSet OtherRegisters = 1U << RegisterCount;
inline constexpr RegisterSet GeneralRegisters =
    (OtherRegisters - 1) & ~(1U << Rsp);

struct Interval {
  int64_t Lowest;
  int64_t Highest;

  bool contains(int64_t Number) const {
    return Lowest <= Number && Number <= Highest;
  }
};

/// One operand. Clang has split each "+" into an output and an input.
struct Constraint {
  bool IsOutput = false;
  bool EarlyClobber = false;
  unsigned Size = 0; ///< In bytes; zero for an array of unknown length.

  // Where the compiler may put the operand. A tied input has its output's.
  RegisterSet Registers = 0;
  bool AllowsMemory = false;
  std::optional<Interval> Immediates;
  std::optional<Condition> FromFlags;
  /// "A" on sixteen bytes: the low half is in rax, and the high half in rdx.
  bool IsPair = false;

  /// Of an input: the output whose place it has.
  std::optional<unsigned> TiedTo;
  /// Of an input that is sure to be an immediate, if its value is known.
  std::optional<int64_t> Number;
  /// Of an output: how many of its low bytes the program may go on to use.
  unsigned UsedBytes = 0;
  /// Whether the compiler may need a register for the operand's address.
  bool AddressInRegister = false;
  /// Of a memory operand: whether its address is both an input and an output.
  bool Mirrored = false;

  bool inMemory() const { return AllowsMemory && !Registers && !Immediates; }
  bool inRegister() const { return Registers && !AllowsMemory && !Immediates; }
  bool isImmediate() const { return Immediates && !Registers && !AllowsMemory; }
  /// The general register that the operand is sure to be in.
  std::optional<unsigned> fixedRegister() const {
    if (!inRegister() || !std::has_single_bit(Registers) ||
        Registers == OtherRegisters)
      return std::nullopt;
    return std::countr_zero(Registers);
  }
};

struct Signature {
  std::vector<Constraint> Operands; ///< The outputs come first.
  RegisterSet Clobbers = 0;
  bool ClobbersMemory = false;
  bool IsVolatile = false;

  /// Null unless Place names one of Operands.
  const Constraint *find(const Operand &Place) const {
    const auto *Named = std::get_if<Name>(&Place);
    return Named && Named->IsOperand && Named->Number < Operands.size()
               ? &Operands[Named->Number]
               : nullptr;
  }
  bool inMemory(const Operand &Place) const {
    const Constraint *Given = find(Place);
    return Given ? Given->inMemory() : std::holds_alternative<Memory>(Place);
  }
  bool isImmediate(const Operand &Place) const {
    const Constraint *Given = find(Place);
    return Given ? Given->isImmediate()
                 : std::holds_alternative<int64_t>(Place);
  }
};

} // namespace fencepost::assembly

#endif
