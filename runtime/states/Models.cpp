// Gives each memory model its machine.

#include "states/BufferMachine.h"
#include "states/SummaryMachine.h"
#include "states/ViewMachine.h"

namespace fencepost::states {
namespace {

/// Nothing for a model that is no machine with store buffers.
std::optional<Buffering> bufferingOf(Model M) {
  switch (M) {
  case Model::SC:
    return Buffering::None;
  case Model::TSO:
    return Buffering::InOrder;
  case Model::PSO:
    return Buffering::ByCell;
  case Model::RC11:
  case Model::Arm:
  case Model::Riscv:
    break;
  }
  return std::nullopt;
}

} // namespace

BufferMachine::BufferMachine(Program &Subject, const Settings &How)
    : Machine(Subject, How, /*InFlight=*/true),
      Rule(bufferingOf(How.MemoryModel).value_or(Buffering::None)) {}

bool hasExactMachine(Model M) { return bufferingOf(M).has_value(); }

std::unique_ptr<Machine> makeMachine(Program &Subject, const Settings &How) {
  if (hasExactMachine(How.MemoryModel))
    return std::make_unique<BufferMachine>(Subject, How);
  if (How.Merges)
    return std::make_unique<SummaryMachine>(Subject, How);
  return std::make_unique<ViewMachine>(Subject, How);
}

} // namespace fencepost::states
