// Gives each memory model the rules of its family.

#include "graph/Consistency.h"

#include "graph/Hardware.h"
#include "graph/OutOfOrder.h"
#include "graph/Rc11.h"

namespace fencepost::graph {

std::unique_ptr<Consistency> consistencyOf(Model M, Graph &G) {
  switch (M) {
  case Model::SC:
    return std::make_unique<HardwareRules>(G, Preserved::Everything);
  case Model::TSO:
    return std::make_unique<HardwareRules>(G, Preserved::AllButStoreToLoad);
  case Model::PSO:
    return std::make_unique<HardwareRules>(G, Preserved::LoadsAndReleases);
  case Model::RC11:
    return std::make_unique<Rc11Rules>(G);
  case Model::Arm:
  case Model::Riscv:
    return std::make_unique<OutOfOrderRules>(G);
  }
  internalError("the graph search has no rules for this model");
}

} // namespace fencepost::graph
