// Checks a statement's constraints by running a Tracker over every path through
// it, to a fixed point.

#include "platform/x86_64/assembly/Contract.h"

#include "platform/x86_64/assembly/Tracker.h"

namespace fencepost::assembly {

Findings checkContract(std::span<const Statement> Code,
                       const Signature &Given) {
  Findings Found;
  Tracker State(Given, Found);
  // What holds before each instruction, and at the end. Empty if unreached.
  std::vector<std::vector<Bytes>> Before(Code.size() + 1);
  std::vector<size_t> Pending;
  auto FlowTo = [&](size_t Next) {
    std::vector<Bytes> Joined = State.Current;
    for (size_t Place = 0; Place < Before[Next].size(); ++Place)
      Joined[Place] = either(Before[Next][Place], Joined[Place]);
    if (Joined != Before[Next] && Next < Code.size())
      Pending.push_back(Next);
    Before[Next] = std::move(Joined);
  };

  FlowTo(0);
  while (!Pending.empty()) {
    size_t At = Pending.back();
    Pending.pop_back();
    const Statement &S = Code[At];
    State.Current = Before[At];
    applyEffects(S, State);
    if (S.Does == Opcode::Jump)
      FlowTo(S.Target);
    if (S.Does != Opcode::Jump || S.When != Condition())
      FlowTo(At + 1);
  }
  if (!Before.back().empty()) {
    State.Current = Before.back();
    State.finish();
  }
  return Found;
}

} // namespace fencepost::assembly
