// Finds every consistent graph of a program, by brute force.

#ifndef FENCEPOST_TEST_ORACLE_ENUMERATE_H
#define FENCEPOST_TEST_ORACLE_ENUMERATE_H

#include "Code.h"

#include <array>

namespace oracle {

/// The registers that an execution printed, with their values.
using Outcome = std::multiset<std::pair<int, uint64_t>>;

/// Everything that can happen under one model.
struct Findings {
  uint64_t Executions = 0;
  uint64_t Cyclic = 0; ///< Those of them with load buffering.
  std::set<Outcome> Outcomes;
  std::set<int> FailedAssertions;
  std::set<int> RacyPlaces;
  bool Deadlock = false;
};

using AllFindings = std::array<std::optional<Findings>, ModelCount>;

/// The findings under each of Wanted. A model has none if there are more than
/// Budget graphs, partial ones included, or one has more than MaxEvents events.
/// The Machines share one such budget, and the other models another.
AllFindings enumerate(const Code &Program, Models Wanted, size_t Budget);

} // namespace oracle

#endif
