// The meaning of AArch64 instructions, as IR.

#ifndef FENCEPOST_LIB_PLATFORM_AARCH64_INSTRUCTIONS_H
#define FENCEPOST_LIB_PLATFORM_AARCH64_INSTRUCTIONS_H

#include "platform/aarch64/Parser.h"

namespace fencepost::aarch64 {

/// The simulated counter runs at 1 GHz, as emitClockReading has it.
inline constexpr uint64_t CounterFrequency = 1'000'000'000;

void emitBarrier(BarrierKind Kind, llvm::IRBuilder<> &B);
void emitClearExclusive(llvm::IRBuilder<> &B);
/// Size is that of all the registers together. For 16 bytes it splits B's
/// block.
llvm::Value *emitLoadExclusive(llvm::Value *Cell, unsigned Size, bool Acquires,
                               llvm::IRBuilder<> &B);
/// Returns whether it has failed.
llvm::Value *emitStoreExclusive(llvm::Value *Cell, llvm::Value *New,
                                bool Releases, llvm::IRBuilder<> &B);

/// The two registers of a pair as one number, as they lie in memory.
llvm::Value *joinPair(llvm::Value *Low, llvm::Value *High,
                      llvm::IRBuilder<> &B);
/// The register of Size bytes that has this Index in such a number.
llvm::Value *partOfPair(llvm::Value *Pair, unsigned Index, unsigned Size,
                        llvm::IRBuilder<> &B);

/// The registers and flags of one statement. They are locals of the function,
/// which the pass promotes later.
class Processor {
public:
  /// All IR goes where B then points.
  Processor(unsigned SlotCount, llvm::IRBuilder<> &B);

  /// Of all 64 bits.
  llvm::Value *get(Slot Register);
  /// Clears the bits above New's.
  void set(Slot Register, llvm::Value *New);
  llvm::Value *holds(Cond When);

  /// For any operation but a branch.
  void run(const Operation &Step);
  llvm::Value *isTaken(const Operation &Branch);
  /// Gives Condition a control dependency, whatever becomes of its branch.
  void keepControl(llvm::Value *Condition);

private:
  enum Flag : uint8_t { Overflow, Carry, Zero, Negative };

  llvm::AllocaInst *makeLocal(llvm::Type *Shape);
  llvm::Value *valueOf(const Source &From, unsigned Width);
  llvm::Value *shift(ShiftKind Kind, llvm::Value *Given, llvm::Value *Amount);
  llvm::Value *dependent(llvm::Value *Result, const Operation &Step);
  void setFlags(const Operation &Step, llvm::Value *First, llvm::Value *Second,
                llvm::Value *Result);
  llvm::Value *compute(const Operation &Step);
  llvm::Value *addressOf(const Operation &Access, unsigned Offset = 0);
  llvm::Value *dataOf(const Operation &Access, unsigned Index);
  llvm::Value *allDataOf(const Operation &Access, unsigned First);
  void setResults(const Operation &Access, llvm::Value *Read);
  void load(const Operation &Step);
  void store(const Operation &Step);
  void update(const Operation &Step);
  void compareAndSwap(const Operation &Step);

  llvm::IRBuilder<> &B;
  std::vector<llvm::AllocaInst *> Registers;
  llvm::AllocaInst *Flags; ///< A bit for each Flag.
};

} // namespace fencepost::aarch64

#endif
