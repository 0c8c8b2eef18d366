// The frontier against fake trees, with workers that report in any order.

#include "workers/Frontier.h"
#include "FakeTree.h"

#include <gtest/gtest.h>
#include <random>

namespace fencepost::test {
namespace {

using graph::Postpone;
using graph::WorkUnit;
using workers::Frontier;

struct Walked {
  std::vector<Path> Leaves;
  size_t MostUnits = 0;
  size_t MostIssued = 0;
};

/// With Mishaps, work is often lost, and the frontier rebuilt as from a file.
Walked walk(unsigned Workers, bool Mishaps) {
  std::mt19937_64 Random(fakeTree().Seed);
  Walked Result;
  fakeTree().AtLeaf = [&](const Path &Leaf, graph::UnitReport &) {
    Result.Leaves.push_back(Leaf);
  };
  Frontier Work;
  std::vector<std::optional<WorkUnit>> Running(Workers);
  while (!Work.empty()) {
    unsigned Worker = Random() % Workers;
    std::optional<WorkUnit> &Unit = Running[Worker];
    if (!Unit) {
      Unit = Work.take(Worker);
    } else if (Mishaps && Random() % 10 == 0) {
      Work.giveBack(*Unit);
      Unit.reset();
    } else if (Mishaps && Random() % 20 == 0) {
      Work = {Work.outstanding(), Work.issued()};
      Running.assign(Workers, std::nullopt);
    } else {
      uint64_t Budget = Random() % 6 * FakeTree::StepsPerLeaf + 1;
      Work.settle(*Unit, fakeSearch().explore({}, {}, *Unit, Budget));
      Unit.reset();
    }
    Result.MostUnits = std::max(Result.MostUnits, Work.outstanding().size());
    Result.MostIssued = std::max(Result.MostIssued, Work.issued().size());
  }
  EXPECT_TRUE(Work.issued().empty());
  fakeTree().AtLeaf = nullptr;
  return Result;
}

TEST(Frontier, OneWorkerKeepsTheOrderOfAnUndividedSearch) {
  for (uint64_t Seed = 0; Seed < 30; ++Seed) {
    fakeTree() = {.Seed = Seed, .Depth = 6};
    EXPECT_EQ(walk(1, false).Leaves, allLeaves({})) << Seed;
  }
}

TEST(Frontier, EachLeafIsReachedOnceWhateverBefallsTheWorkers) {
  for (unsigned Seed = 0; Seed < 100; ++Seed) {
    fakeTree() = {.Seed = Seed, .Depth = 6};
    std::vector<Path> Leaves = walk(1 + Seed % 7, true).Leaves;
    std::sort(Leaves.begin(), Leaves.end());
    EXPECT_EQ(Leaves, allLeaves({})) << Seed;
  }
}

TEST(Frontier, SizeFollowsTheDepthAndNotTheLeaves) {
  constexpr size_t Workers = 4, Depth = 12;
  fakeTree() = {.Depth = Depth};
  Walked Result = walk(Workers, false);
  EXPECT_GT(Result.Leaves.size(), 20'000U);
  EXPECT_LE(Result.MostUnits, 2 * Workers * Depth);
  EXPECT_LE(Result.MostIssued, 2 * Workers * Depth);
}

TEST(Frontier, AWorkerGoesOnDeepAndAnotherStealsShallow) {
  Frontier Work;
  ASSERT_EQ(Work.take(0), WorkUnit{});
  Work.settle({}, {.Remaining = {{{0, 0, 1}}, {{0, 1}}, {{1}}}});
  EXPECT_EQ(Work.take(1), (WorkUnit{{1}}));
  EXPECT_EQ(Work.take(0), (WorkUnit{{0, 0, 1}}));
  EXPECT_EQ(Work.waiting(), 1U);
}

TEST(Frontier, APostponementThatIsHandedBackUntouchedIsKept) {
  WorkUnit Later{{0, Postpone}};
  Frontier Work({Later}, {Later});
  ASSERT_EQ(Work.take(0), Later);
  Work.settle(Later, {.Remaining = {Later}});
  EXPECT_EQ(Work.take(0), Later);
}

TEST(Frontier, AUnitCannotAskForThePostponementThatItIsIn) {
  WorkUnit Inside{{Postpone, 1}};
  Frontier Work({Inside}, {});
  ASSERT_EQ(Work.take(0), Inside);
  Work.settle(Inside, {.Postponed = {{{Postpone}}}});
  EXPECT_TRUE(Work.empty());
}

} // namespace
} // namespace fencepost::test
