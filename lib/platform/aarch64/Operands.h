// Gives each operand of an AArch64 assembly statement its place.

#ifndef FENCEPOST_LIB_PLATFORM_AARCH64_OPERANDS_H
#define FENCEPOST_LIB_PLATFORM_AARCH64_OPERANDS_H

#include "platform/InlineAssembly.h"

#include <optional>

namespace fencepost::aarch64 {

/// A register. The first are x0 to x30. Each operand whose register the
/// compiler chooses has one more to itself.
using Slot = unsigned;
inline constexpr Slot ZeroSlot = 31;
inline constexpr Slot FirstOperandSlot = 32;

struct BoundOperand : Passed {
  enum Place : uint8_t {
    InRegister,
    InMemory, ///< Its register holds the address.
    AsNumber,
    FromFlags,
    Elsewhere ///< In a vector register, or one of several places.
  };
  Place Where = Elsewhere;
  Slot Register = ZeroSlot;
  bool IsOutput = false;
  bool EarlyClobber = false;
  /// Of an output: the value of the input that is tied to it, if any.
  llvm::Value *Tied = nullptr;
  /// Of an output FromFlags, such as "eq".
  std::string Test;

  bool hasRegister() const { return Where == InRegister || Where == InMemory; }
};

struct Binding {
  std::vector<BoundOperand> Operands;
  uint32_t Clobbers = 0; ///< A bit for each of x0 to x30.
  bool ClobbersMemory = false;
  bool ClobbersFlags = false; ///< By "cc", or by a flag as an output.
  bool IsVolatile = false;

  unsigned slotCount() const { return FirstOperandSlot + Operands.size(); }
  /// Each is null if the register holds no such operand. An operand in memory
  /// is an input here, as its address is one.
  const BoundOperand *inputIn(Slot Register) const;
  const BoundOperand *outputIn(Slot Register) const;
};

/// Empty if a constraint is not understood.
std::optional<Binding> bindOperands(llvm::CallInst &Call);

/// The number of a register such as "w3" or "lr".
std::optional<Slot> machineRegister(llvm::StringRef Name);
/// As the source spells it: "x3", or "%1".
std::string nameOfSlot(Slot Register);

} // namespace fencepost::aarch64

#endif
