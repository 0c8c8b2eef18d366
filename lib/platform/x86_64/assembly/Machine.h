// Holds the registers, flags and operands of one inline assembly statement as
// IR.

#ifndef FENCEPOST_LIB_PLATFORM_X86_64_ASSEMBLY_MACHINE_H
#define FENCEPOST_LIB_PLATFORM_X86_64_ASSEMBLY_MACHINE_H

#include "platform/x86_64/assembly/Constraints.h"

#include "llvm/IR/IRBuilder.h"

#include <array>

namespace fencepost::assembly {

/// Each register and flag is a local, which normalisation then promotes.
///
/// A request that cannot be met clears modelled() and yields harmless IR, so
/// callers check once, at the end.
class Machine {
public:
  /// Emits the code that puts Call's inputs in their places. The statement must
  /// keep to its constraints, so that what nothing has set can start as zero.
  Machine(llvm::CallInst &Call, const Interface &Passing, RegisterSet ReadWhole,
          llvm::IRBuilder<> &B);
  /// Emits the code that collects the outputs, and returns Call's result.
  llvm::Value *finish();

  /// The address that Place stands for, or null if it is not in memory.
  llvm::Value *address(const Operand &Place);
  bool sameRegister(const Operand &First, const Operand &Second);
  llvm::Value *read(const Operand &Place, unsigned Size);
  void write(const Operand &Place, llvm::Value *New);
  /// Puts Old in a register that cmpxchg compares, unless Equal says that the
  /// register holds it already.
  void writeUnless(llvm::Value *Equal, MachineRegister Register,
                   llvm::Value *Old);
  /// An x86 load, which acquires.
  llvm::Value *load(llvm::Value *Cell, unsigned Size);
  /// An x86 store, which releases.
  void store(llvm::Value *Cell, llvm::Value *New);

  void setFlag(Flag Which, llvm::Value *Bit);
  llvm::Value *test(Condition When);

  const Signature &signature() const { return Passing.Given; }
  bool modelled() const { return Modelled; }
  void giveUp() { Modelled = false; }

private:
  /// Where an operand of the statement is. At most one of the first three is
  /// set, and none if the operand is of a kind that is not modelled.
  struct Binding {
    llvm::AllocaInst *Register = nullptr;
    llvm::Value *Address = nullptr;
    std::optional<Condition> FromFlags;
    llvm::Type *Shape = nullptr;
    bool IsOutput = false;
    bool IsPair = false;
    /// Where an output goes, if not into the call's result.
    llvm::Value *Destination = nullptr;
    /// The input that shares an output's place.
    llvm::Value *Tied = nullptr;
  };

  llvm::AllocaInst *makeLocal(llvm::Type *Shape);
  Binding bind(const Constraint &Bound, const Passed &Given);
  const Binding *operandOf(const Operand &Place);
  llvm::AllocaInst *registerOf(const Operand &Place);
  llvm::Value *valueOf(const Binding &Output);

  llvm::CallInst &Call;
  const Interface &Passing;
  RegisterSet ReadWhole;
  llvm::IRBuilder<> &B;
  std::vector<Binding> Operands;
  std::array<llvm::AllocaInst *, RegisterCount> Registers{};
  std::array<llvm::AllocaInst *, 4> Flags{};
  bool Modelled = true;
};

} // namespace fencepost::assembly

#endif
