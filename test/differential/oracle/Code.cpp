// Reads instructions, and evaluates their expressions.

#include "Code.h"

namespace oracle {
namespace {

std::istream &operator>>(std::istream &In, Expression &E) {
  if (!(In >> E.Operator))
    return In;
  if (E.Operator == '#' || E.Operator == 'r')
    return In >> E.Leaf;
  E.Operands.resize(2);
  return In >> E.Operands[0] >> E.Operands[1];
}

std::istream &operator>>(std::istream &In, Instruction &I) {
  int Does = 0, Ordering = 0, FailureOrdering = 0;
  In >> Does >> I.Target >> I.Number >> Ordering >> FailureOrdering;
  I.Does = static_cast<Opcode>(Does);
  I.Ordering = static_cast<Order>(Ordering);
  I.FailureOrdering = static_cast<Order>(FailureOrdering);
  return In >> I.Place >> I.Condition >> I.Value;
}

} // namespace

uint64_t Expression::evaluate(const Registers &From) const {
  if (Operands.empty())
    return Operator == 'r' ? From.at(Leaf) : Leaf;
  uint64_t A = Operands[0].evaluate(From), B = Operands[1].evaluate(From);
  switch (Operator) {
  case '+':
    return A + B;
  case '*':
    return A * B;
  case '&':
    return A & B;
  case '|':
    return A | B;
  case '=':
    return A == B;
  default:
    return A != B;
  }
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
  if (!In || Result.Threads.empty())
    return std::nullopt;
  return Result;
}

} // namespace oracle
