// Reads instructions, and evaluates their expressions.

#include "Code.h"

namespace oracle {
namespace {

std::istream &operator>>(std::istream &In, Expression &E) {
  if (!(In >> E.Operator))
    return In;
  if (E.Operator == '#' || E.Operator == 'r')
    return In >> E.Leaf;
  E.Operands.resize(E.Operator == '?' ? 3 : 2);
  for (Expression &Operand : E.Operands)
    In >> Operand;
  return In;
}

std::istream &operator>>(std::istream &In, Instruction &I) {
  int Does = 0, Ordering = 0, FailureOrdering = 0;
  In >> Does >> I.Target >> I.Number >> Ordering >> FailureOrdering;
  I.Does = static_cast<Opcode>(Does);
  I.Ordering = static_cast<Order>(Ordering);
  I.FailureOrdering = static_cast<Order>(FailureOrdering);
  return In >> I.Place >> I.Condition >> I.Value;
}

uint64_t apply(char Operator, uint64_t A, uint64_t B) {
  switch (Operator) {
  case '+':
    return A + B;
  case '*':
    return A * B;
  case '&':
    return A & B;
  case '|':
    return A | B;
  case '>':
    return A >> B;
  case '=':
    return A == B;
  default:
    return A != B;
  }
}

} // namespace

Word Expression::evaluate(const Registers &From) const {
  if (Operands.empty())
    return Operator == 'r' ? From.at(Leaf) : Word{Leaf};
  Word A = Operands[0].evaluate(From);
  if (Operator == '?') {
    Word Chosen = Operands[A.Bits ? 1 : 2].evaluate(From);
    Chosen.From.Picked |= A.From.all();
    return Chosen;
  }
  Word B = Operands[1].evaluate(From);
  return {apply(Operator, A.Bits, B.Bits),
          {A.From.Computed | B.From.Computed, A.From.Picked | B.From.Picked}};
}

std::optional<Code> readCode(std::istream &In) {
  Code Result;
  size_t Count = 0;
  In >> Result.RegisterCount >> Count;
  Result.Threads.resize(Count);
  for (std::vector<Instruction> &Thread : Result.Threads) {
    In >> Count;
    Thread.resize(Count);
    for (Instruction &I : Thread)
      In >> I;
  }
  if (!In || Result.Threads.empty() || Result.Threads.size() > MaxEvents)
    return std::nullopt;
  return Result;
}

} // namespace oracle
