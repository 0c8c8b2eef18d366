// The meaning of AArch64 instructions, as IR.

#ifndef FENCEPOST_LIB_PLATFORM_AARCH64_INSTRUCTIONS_H
#define FENCEPOST_LIB_PLATFORM_AARCH64_INSTRUCTIONS_H

#include "platform/aarch64/Parser.h"

namespace fencepost::aarch64 {

/// The simulated counter runs at 1 GHz, as emitClockReading has it.
inline constexpr uint64_t CounterFrequency = 1'000'000'000;

void emitBarrier(BarrierKind Kind, llvm::IRBuilder<> &B);

/// The registers, flags and exclusive monitor of one statement. They are locals
/// of the function, which the pass promotes later.
class Processor {
public:
  /// Code must have passed checkContract. All IR goes where B then points.
  Processor(llvm::ArrayRef<Operation> Code, unsigned SlotCount,
            llvm::IRBuilder<> &B);

  /// Of all 64 bits.
  llvm::Value *get(Slot Register);
  /// Clears the bits above New's.
  void set(Slot Register, llvm::Value *New);
  llvm::Value *holds(Cond When);

  /// For any operation but a branch.
  void run(const Operation &Step);
  llvm::Value *isTaken(const Operation &Branch);

private:
  enum Flag : uint8_t { Overflow, Carry, Zero, Negative };

  llvm::AllocaInst *makeLocal(llvm::Type *Shape);
  llvm::Value *valueOf(const Source &From, unsigned Width);
  llvm::Value *shift(ShiftKind Kind, llvm::Value *Given, llvm::Value *Amount);
  void setFlags(const Operation &Step, llvm::Value *First, llvm::Value *Second,
                llvm::Value *Result);
  llvm::Value *compute(const Operation &Step);
  llvm::Value *addressOf(const Operation &Access, unsigned Offset = 0);
  llvm::Value *dataOf(const Operation &Access, unsigned Index);
  void load(const Operation &Step);
  void store(const Operation &Step);
  void storeExclusive(const Operation &Step);
  void update(const Operation &Step);
  void compareAndSwap(const Operation &Step);

  llvm::ArrayRef<Operation> Code;
  llvm::IRBuilder<> &B;
  std::vector<llvm::AllocaInst *> Registers;
  std::array<llvm::AllocaInst *, 4> Flags{};
  /// What the last load-exclusive read, and where.
  llvm::AllocaInst *MonitoredValue;
  llvm::AllocaInst *MonitoredCell;
};

} // namespace fencepost::aarch64

#endif
