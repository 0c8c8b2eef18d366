// Stands in for the graph search: a random tree that keeps the same contract.

#ifndef FENCEPOST_TEST_UNIT_WORKERS_FAKETREE_H
#define FENCEPOST_TEST_UNIT_WORKERS_FAKETREE_H

#include "graph/Units.h"

#include <functional>

namespace fencepost::test {

/// Each leaf is an execution, and asks for some of its ancestors'
/// postponements. With Settings::Outcomes, its outcome is its path.
struct FakeTree {
  static constexpr uint64_t StepsPerLeaf = 50'000;

  uint64_t Seed = 1; ///< With the model and the facts, decides the shape.
  size_t Depth = 8;
  /// Sees each leaf before it is counted, and may end the unit.
  std::function<void(const Path &, graph::UnitReport &)> AtLeaf;
};

/// The tree that the tests share.
FakeTree &fakeTree();
/// Walks that tree.
graph::Explorer &fakeSearch();

/// What a single, undivided search reports.
graph::UnitReport exploreWhole(const graph::Settings &, const Facts & = {});

/// The leaves in the order of a single search.
std::vector<Path> allLeaves(const graph::Settings &);

} // namespace fencepost::test

#endif
