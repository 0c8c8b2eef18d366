// A Program whose threads follow short scripts, so that a search can be tested
// without the pass or the fibers.

#ifndef FENCEPOST_TEST_UNIT_SEARCH_SCRIPTEDPROGRAM_H
#define FENCEPOST_TEST_UNIT_SEARCH_SCRIPTEDPROGRAM_H

#include "program/Program.h"

namespace fencepost::test {

/// A thread has one register, which each read sets.
struct Instruction {
  enum Code : uint8_t {
    Perform,     ///< Op, on the variable whose number is its Cell.
    Keep,        ///< Copies the register to digit Operand of the outcome.
    RepeatWhile, ///< Goes back Distance instructions if the register is Operand.
    Repeat,      ///< Goes back Distance instructions.
    Expect,      ///< Fails unless the register is Operand.
    Distinguish  ///< Tells the thread from all others, as pthread_self would.
  };

  Code Does;
  Operation Op;
  Value Operand = 0;
  uint32_t Distance = 0;
};
using Script = std::vector<Instruction>;

enum Variable : uint8_t { X, Y, Z };

Instruction load(Variable, Order = Order::Relaxed);
Instruction store(Variable, Value, Order = Order::Relaxed);
Instruction exchange(Variable, Value, Order = Order::Relaxed);
/// Sleeps until the variable is zero, and makes it one.
Instruction lock(Variable);
Instruction unlock(Variable);
Instruction noncritical();
/// Enters the critical section and leaves it at once.
Instruction enter();
inline Instruction keep(unsigned Digit) {
  return {.Does = Instruction::Keep, .Operand = Digit};
}
inline Instruction repeatWhile(Value Read, uint32_t Distance = 1) {
  return {
      .Does = Instruction::RepeatWhile, .Operand = Read, .Distance = Distance};
}
inline Instruction repeat(uint32_t Distance) {
  return {.Does = Instruction::Repeat, .Distance = Distance};
}
inline Instruction expect(Value Read) {
  return {.Does = Instruction::Expect, .Operand = Read};
}
inline Instruction distinguish() { return {.Does = Instruction::Distinguish}; }

/// What Program refers to, in a base so that it is built first.
struct ProgramData {
  Turn OwnStep;
  Trail OwnTrail;
  Knowledge OwnFacts;
  Remarks OwnRemarks;
  Distinctions OwnDistinctions{};
};

/// Its main thread creates a thread for each routine, and then joins them all.
class ScriptedProgram final : private ProgramData, public Program {
public:
  /// Each routine is run by so many threads, one after another. The outcome has
  /// as many digits as the scripts keep.
  explicit ScriptedProgram(std::vector<Script> Routines, unsigned Copies = 1);

  void begin(const RunMode &, const Facts &) override;
  SuspendedThread &prepareMain() override;
  SuspendedThread &prepareChild(const SuspendedThread &Parent) override;
  void resume(SuspendedThread &) override;
  const Halt &lastHalt() const override { return Failure; }
  Mark mark() const override { return {Undo.mark(), 0}; }
  void undo(const Mark &To) override { Undo.undo(To.Memory); }
  std::span<char> snapshotOf(SuspendedThread &) override;
  SuspendedThread &restoreThread(ThreadId, std::span<const char>) override;
  void identify(const SuspendedThread &, std::vector<uint64_t> &) override;
  Address outputCell() override { return addressOf(&Outcome); }
  std::string outputText(Value) const override;
  Location locationOf(const SuspendedThread &) const override;
  std::string nameOf(Address, size_t) const override;

  bool isAsLoaded() const {
    return !Outcome && Variables == decltype(Variables){};
  }

private:
  struct Runner : SuspendedThread {
    uint32_t Routine;
    uint32_t Counter; ///< The instruction that Next comes from, or is to.
    Value Register;
    uint32_t Operations;
    uint32_t SinceVisible; ///< Operations since it last changed a value.
    bool HasAsked;
  };

  /// Each returns whether the thread has asked for something.
  bool execute(Runner &, const Instruction &);
  bool goBack(Runner &, uint32_t Distance);

  std::vector<Script> Scripts; ///< The main thread's is last.
  size_t Digits = 0;
  RunMode Mode;
  PerThread<Runner> Threads{};
  std::array<Value, 3> Variables{};
  Value Outcome = 0;
  Halt Failure{.Message = "an expectation fails"};
};

} // namespace fencepost::test

#endif
