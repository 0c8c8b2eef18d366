// Tests how a failing trace and other orders for its sites reach the axioms of
// its memory model. The axioms themselves are tested in ../model.

#include "repair/Counterexample.h"

#include <gtest/gtest.h>

using namespace fencepost;
using namespace fencepost::repair;

namespace {

constexpr Strength Acquire{Order::Acquire};
constexpr Strength Release{Order::Release};
constexpr Strength AcqRel{Order::AcqRel};
constexpr Strength SeqCst{Order::SeqCst};
constexpr Address X{8};
constexpr Address Y{16};

Step step(unsigned Thread, StepKind Kind, Address Cell = Address::Null,
          int Source = Step::None) {
  return {.Thread = Thread,
          .Kind = Kind,
          .Cell = Cell,
          .Size = 4,
          .Ordering = Order::Relaxed,
          .Scheduled = true,
          .Source = Source};
}

/// A step's site is its index.
Result violation(Model M, std::vector<Step> Steps,
                 FailureKind Kind = FailureKind::Assertion,
                 std::vector<int> Culprits = {}) {
  for (int I = 0; I < std::ssize(Steps); ++I)
    Steps[I].SiteIndex = I;
  return {.MemoryModel = M,
          .Kind = Kind,
          .Failing = {std::move(Steps), std::move(Culprits)}};
}

bool survives(const Result &Found, const Overrides &Orders) {
  return Counterexample::from(Found).value().survives(Orders);
}

Result storeBuffering(Model M) {
  using enum StepKind;
  return violation(M, {step(1, Store, X), step(1, Fence), step(1, Load, Y),
                       step(2, Store, Y), step(2, Fence), step(2, Load, X)});
}

TEST(Counterexample, AnOverrideDecidesWhetherAStoreOrFenceDrains) {
  Result Found = storeBuffering(Model::TSO);
  EXPECT_TRUE(survives(Found, {{1, SeqCst}, {4, AcqRel}}));
  EXPECT_FALSE(survives(Found, {{1, SeqCst}, {4, SeqCst}}));
  EXPECT_FALSE(survives(Found, {{0, SeqCst}, {3, SeqCst}}));
  Found.Failing.Steps[0].Drains = true;
  EXPECT_FALSE(survives(Found, {{4, SeqCst}}));
  EXPECT_TRUE(survives(Found, {{0, Release}, {4, SeqCst}}));
}

TEST(Counterexample, AsksTheModelOfTheViolation) {
  EXPECT_FALSE(survives(storeBuffering(Model::SC), {}));
  EXPECT_TRUE(
      survives(storeBuffering(Model::RC11), {{0, SeqCst}, {3, SeqCst}}));
}

TEST(Counterexample, TakesWhatDrainsFromTheTrace) {
  Result Found = storeBuffering(Model::TSO);
  Step &Try = Found.Failing.Steps[1];
  Try = step(1, StepKind::Load, Address{24});
  Try.FailedExchange = true;
  EXPECT_TRUE(survives(Found, {{4, SeqCst}}));
  Try.Drains = true;
  EXPECT_FALSE(survives(Found, {{4, SeqCst}}));
}

TEST(Counterexample, AFailedExchangeTakesTheFailureOrder) {
  using enum StepKind;
  Result Race =
      violation(Model::RC11,
                {step(1, Store, X), step(1, Store, Y), step(2, Update, Y, 1),
                 step(3, Load, Y, 2), step(3, Load, X)},
                FailureKind::DataRace, {0, 4});
  std::vector<Step> &Steps = Race.Failing.Steps;
  Steps[0].Scheduled = Steps[4].Scheduled = false;
  Steps[2].Coherence = 1;
  EXPECT_FALSE(survives(Race, {{1, Release}, {3, Acquire}}));
  Steps[3].FailedExchange = true;
  EXPECT_TRUE(survives(Race, {{1, Release}, {3, Acquire}}));
  EXPECT_FALSE(
      survives(Race, {{1, Release}, {3, {Order::Acquire, Order::Acquire}}}));
}

TEST(Counterexample, OrderingALeaveBeforeAnEntryEndsTheFailure) {
  using enum StepKind;
  Result Found = violation(Model::PSO,
                           {step(1, Leave), step(1, Fence), step(1, Store, X),
                            step(2, Load, X, 2), step(2, Enter)},
                           FailureKind::MutualExclusion, {0, 4});
  EXPECT_TRUE(survives(Found, {{1, Acquire}, {3, SeqCst}}));
  EXPECT_FALSE(survives(Found, {{1, Release}}));
  EXPECT_FALSE(survives(Found, {{2, Release}}));
}

TEST(Counterexample, FollowsLoadBufferingAndItsDependencies) {
  using enum StepKind;
  Result Found = violation(Model::Arm, {step(1, Load, X, 5), step(1, Fence),
                                        step(1, Store, Y), step(2, Load, Y, 2),
                                        step(2, Fence), step(2, Store, X)});
  EXPECT_TRUE(survives(Found, {{1, Acquire}}));
  EXPECT_FALSE(survives(Found, {{1, Acquire}, {5, Release}}));
  // The branch is listed at a fence that is switched off.
  Found.Failing.Steps[4].Needs = {{3, Dependency::Control}};
  EXPECT_TRUE(survives(Found, {}));
  EXPECT_FALSE(survives(Found, {{1, Acquire}}));
}

TEST(Counterexample, TrustsAFenceOnlyWithWhatItsOrderPromises) {
  const Overrides Releases{{1, Release}, {4, SeqCst}};
  const Counterexample OnArm =
      Counterexample::from(storeBuffering(Model::Arm)).value();
  EXPECT_TRUE(OnArm.survives(Releases));
  EXPECT_TRUE(OnArm.isRemovedByLuck(Releases));
  EXPECT_FALSE(OnArm.survives({{1, SeqCst}, {4, SeqCst}}));
  EXPECT_FALSE(OnArm.isRemovedByLuck({{1, Acquire}, {4, SeqCst}}));
}

TEST(Counterexample, ABranchOrdersAFreeButNoEntry) {
  using enum StepKind;
  for (const bool Frees : {true, false}) {
    Result Found = violation(
        Model::Riscv,
        {Frees ? step(1, Load, Y) : step(1, Leave), step(1, Store, X),
         step(2, Load, X, 1), step(2, Frees ? Free : Enter)},
        Frees ? FailureKind::MemoryError : FailureKind::MutualExclusion,
        {0, 3});
    Found.Failing.Steps[0].Scheduled = false;
    Found.Failing.Steps[3].Needs = {{2, Dependency::Control}};
    EXPECT_TRUE(survives(Found, {{2, Acquire}}));
    EXPECT_EQ(survives(Found, {{1, Release}}), !Frees);
    EXPECT_FALSE(survives(Found, {{1, Release}, {2, Acquire}}));
  }
}

TEST(Counterexample, DeclinesCyclesAndMixedSizes) {
  Result Cycle = storeBuffering(Model::TSO);
  Cycle.Failing.CycleStart = 2;
  EXPECT_FALSE(Counterexample::from(Cycle));
  Result Mixed = storeBuffering(Model::TSO);
  Mixed.Failing.Steps[0].Size = 8;
  EXPECT_FALSE(Counterexample::from(Mixed));
}

} // namespace
