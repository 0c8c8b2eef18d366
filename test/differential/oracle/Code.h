// The instructions that the oracle runs. campaign/lower.py writes them.

#ifndef FENCEPOST_TEST_ORACLE_CODE_H
#define FENCEPOST_TEST_ORACLE_CODE_H

#include "Axioms.h"

#include <istream>
#include <optional>

namespace oracle {

struct Word {
  uint64_t Bits = 0;
  Dependencies From;

  /// Dependencies only forbid, so a round that adds some has changed nothing.
  bool operator==(const Word &Other) const { return Bits == Other.Bits; }
};

using Registers = std::vector<Word>;

/// Each update sets this register to whether it wrote.
inline constexpr int WroteRegister = 0;
/// A thread starts with its argument here.
inline constexpr int ArgumentRegister = 1;

struct Expression {
  /// '#' is the constant Leaf and 'r' the register Leaf. '?' has three operands,
  /// of which the first picks one of the others. The rest have two.
  char Operator = '#';
  uint64_t Leaf = 0;
  std::vector<Expression> Operands;

  Word evaluate(const Registers &From) const;
};

enum class Opcode : uint8_t {
  Set,    ///< Target = Value.
  Jump,   ///< To instruction Number, if Condition.
  Round,  ///< A loop begins.
  Again,  ///< Back to Round. Value rounds that change nothing are let through.
  Leave,  ///< The loop ends.
  Assume, ///< Of Condition.
  Assert, ///< Of Condition; Number names the failure.
  Print,  ///< Register Target.
  Choose, ///< Target = a value below Number.
  Fence,
  Create, ///< Thread Number, with the argument Value.
  Join,   ///< Target = the result of thread Number.
  Finish, ///< With the result Value.
  Load,   ///< Target = Place.
  Store,  ///< Place = Value.
  Update  ///< Target = Place; then Place = Value, if Condition.
};

struct Instruction {
  /// The bits of a Load's or Update's Number.
  enum Flag : uint8_t {
    Weak = 1,     ///< It may fail spuriously.
    Blocking = 2, ///< It waits until Condition holds.
    Quiet = 4,    ///< Its write is no change for a loop, which will undo it.
    Linked = 8,   ///< A load-linked or store-conditional.
    Call = 16,    ///< A library's: if it fails, it is only a load.
    Compares = 32 ///< A compare-exchange.
  };

  Opcode Does = Opcode::Set;
  int Target = 0;
  int Number = 0;
  Order Ordering = Order::Plain;
  Order FailureOrdering = Order::Plain;
  Expression Place, Condition, Value;
};

struct Code {
  size_t RegisterCount = 0;
  std::vector<std::vector<Instruction>> Threads; ///< The first is main.
};

/// Nothing if the text is malformed.
std::optional<Code> readCode(std::istream &In);

} // namespace oracle

#endif
