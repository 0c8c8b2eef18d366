// Learns from graphs which reads may await which values.

#include "Foresight.h"

#include "Execution.h"

namespace oracle {
namespace {

ThreadSet othersThan(int Thread) { return ~(ThreadSet{1} << Thread); }

} // namespace

void Foresight::learn(const Graph &Events, const Relation &Causes) {
  for (size_t I = 0; I < Events.size(); ++I) {
    const Event &Write = Events[I];
    if (!isWrite(Write))
      continue;
    bool Owes = false;
    for (size_t J = 0; J < Events.size(); ++J) {
      const Event &Read = Events[J];
      bool IsKept = Causes.has(J, I);
      Owes |= IsKept && Read.Source == Awaited;
      bool IsExpected = (Write.Compared >> J & 1) && J + 1 < I;
      if (isRead(Read) && Read.Thread == Write.Thread && J < I &&
          (!IsKept || IsExpected))
        Passed.emplace(Read.Thread, Read.Instruction);
    }
    if (!Owes)
      Written[Write.Place][Write.Value] |= ThreadSet{1} << Write.Thread;
  }
}

std::vector<uint64_t> Foresight::valuesFor(const Event &Read,
                                           ThreadSet Writers) const {
  std::vector<uint64_t> Values;
  if (Passed.contains({Read.Thread, Read.Instruction}) &&
      Written.contains(Read.Place))
    for (auto [Value, Threads] : Written.at(Read.Place))
      if (Threads & Writers & othersThan(Read.Thread))
        Values.push_back(Value);
  return Values;
}

bool Foresight::mayBeWritten(const Event &Read, ThreadSet Writers) const {
  return Written.at(Read.Place).at(Read.Value) & Writers &
         othersThan(Read.Thread);
}

bool Foresight::offersSameAs(const Foresight &Other) const {
  return (Passed.empty() && Other.Passed.empty()) ||
         (Passed == Other.Passed && Written == Other.Written);
}

} // namespace oracle
