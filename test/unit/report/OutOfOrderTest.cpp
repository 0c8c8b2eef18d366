// The rows and the diagnosis of a failure under arm and riscv, shape by shape.

#include "TraceBuilder.h"

#include "report/Judge.h"

#include <gtest/gtest.h>

namespace fencepost::report {
namespace {

/// The reason and the advice of the only finding.
std::string verdictOn(const Scenario &S) {
  if (S.Why.Findings.size() != 1)
    return std::to_string(S.Why.Findings.size()) + " findings " + S.Withheld;
  return S.Why.Findings[0].Reason + ". " + S.Why.Findings[0].Advice;
}

/// Thread 1 loads x from a store that follows its own store to y.
TraceBuilder loadBuffering(Model M) {
  TraceBuilder T(M, FailureKind::Assertion);
  const int Load = T.load(1, "x", Initial);
  const int Store = T.store(1, "y", 1);
  T.add(1, StepKind::Failure);
  T.load(2, "y", Store, Order::Acquire);
  T[Load].Source = T.store(2, "x", 1);
  T[Load].Read = "1";
  return T;
}

/// Thread 2 is fenced. Thread 1's steps, which Make adds, write a and then read
/// the initial b.
template <typename Maker> Scenario againstAFence(TraceBuilder &T, Maker Make) {
  Make();
  T.store(2, "b", 1);
  T.fence(2, Order::SeqCst);
  T.load(2, "a", Initial);
  return T.blame({T.add(1, StepKind::Enter), T.add(2, StepKind::Enter)}, false);
}

TEST(OutOfOrder, AStorePassesALoadWhoseSourceComesLater) {
  TraceBuilder T = loadBuffering(Model::Arm);
  const Scenario S = T.blame({2}, false);
  EXPECT_EQ(T.rows(S), "1 store y = 1 (early, before step 4)\n"
                       "2 load y: 1 (from step 1)\n"
                       "2 store x = 1\n"
                       "1 load x: 1 (from step 3)\n"
                       "1 assertion fails\n");
  ASSERT_EQ(S.Why.Findings.size(), 1U);
  EXPECT_TRUE(S.Why.Findings[0].Passed);
  EXPECT_EQ(S.Why.Findings[0].Text,
            "Thread 1's store to y at line 2 took effect before its load of x "
            "at line 1: nothing that it stores depends on the load, and no "
            "branch on the loaded value comes before it.");
}

TEST(OutOfOrder, AdvisesTheFenceThatIsCheapestOnTheMachine) {
  EXPECT_EQ(loadBuffering(Model::Arm).blame({2}).Why.Findings.at(0).Advice,
            "Give the store at line 2 release order, or put an acquire fence "
            "after line 1, on the way to line 2.");
  EXPECT_EQ(loadBuffering(Model::Riscv).blame({2}).Why.Findings.at(0).Advice,
            "Give the store at line 2 release order, or put a release fence "
            "before it.");
}

TEST(OutOfOrder, WithholdsAnExecutionOutOfThinAir) {
  TraceBuilder T = loadBuffering(Model::Arm);
  T[1].Needs = {{0, Dependency::Data}};
  EXPECT_NE(T.blame({2}).Withheld, "");
}

TEST(OutOfOrder, SaysWhyALoadPassesALoad) {
  const auto Reason = [](Order Between, std::vector<Dependency> Needs) {
    TraceBuilder T(Model::Riscv, FailureKind::Assertion);
    T.store(1, "data", 1);
    T.load(2, "flag", T.store(1, "flag", 1, Order::Release));
    T.fence(2, Between);
    T[T.load(2, "data", Initial)].Needs = std::move(Needs);
    return verdictOn(T.blame({T.add(2, StepKind::Failure)}));
  };
  const std::string Advice =
      ". Give the load at line 3 acquire order, or put an acquire fence after "
      "it.";
  EXPECT_EQ(Reason(Order::Relaxed, {}),
            "its address does not depend on the earlier load" + Advice);
  EXPECT_EQ(Reason(Order::Relaxed, {{2, Dependency::Control}}),
            "a branch does not order a load" + Advice);
  EXPECT_EQ(Reason(Order::Relaxed, {{2, Dependency::Control, true}}),
            "a branch does not order a load" + Advice);
  EXPECT_NE(
      Reason(Order::Relaxed, {{2, Dependency::Address, true}}).find("select"),
      std::string::npos);
  EXPECT_EQ(Reason(Order::Release, {}),
            "the release fence at line 4 does not order a load before a load" +
                Advice);
}

TEST(OutOfOrder, AnAcquireLoadPassesAReleaseStore) {
  TraceBuilder T(Model::Arm, FailureKind::MutualExclusion);
  EXPECT_EQ(verdictOn(againstAFence(T,
                                    [&] {
                                      T.store(1, "a", 1, Order::Release);
                                      T.load(1, "b", Initial, Order::Acquire);
                                    })),
            "an acquire load (ldapr) may pass a release store. Put a seq_cst "
            "fence between them, just before line 2, or make both accesses "
            "seq_cst.");
}

TEST(OutOfOrder, ALoadFallsBetweenTheHalvesOfAnUpdate) {
  TraceBuilder T(Model::Arm, FailureKind::MutualExclusion);
  const Scenario S = againstAFence(T, [&] {
    T[T.update(1, "a", Initial, 1, Order::SeqCst)].Computes = Variety::Exchange;
    T.load(1, "b", Initial);
  });
  EXPECT_EQ(T.rows(S), "1 update a: reads 0\n"
                       "1 load b: 0 (early, before step 7)\n"
                       "2 store b = 1\n"
                       "2 seq_cst fence\n"
                       "2 load a: 0\n"
                       "2 enter section\n"
                       "1 update a: writes 1 (ends step 1)\n"
                       "1 enter section\n");
  ASSERT_EQ(S.Why.Findings.size(), 1U);
  EXPECT_EQ(S.Why.Findings[0].Reason,
            "an update is no fence on arm, even at seq_cst");
  EXPECT_EQ(S.rowsOf(S.Why.Findings[0]), (std::array{6, 1}));
}

TEST(OutOfOrder, AThreadReadsItsOwnStoreBeforeItTakesEffect) {
  TraceBuilder T(Model::Arm, FailureKind::MutualExclusion);
  const Scenario S = againstAFence(T, [&] {
    T.load(1, "a", T.store(1, "a", 1), Order::Acquire);
    T.load(1, "b", Initial);
  });
  ASSERT_EQ(S.Withheld, "");
  EXPECT_EQ(S.Rows[0].Note, "early, before step 7; from own step 7");
  EXPECT_EQ(S.Variables[0].Initial, "0");
  EXPECT_EQ(S.Why.Findings.at(0).Reason,
            "the load at line 2 can read the store before any other thread "
            "sees it");
}

TEST(OutOfOrder, AnInterleavingStaysInProgramOrder) {
  TraceBuilder T(Model::Arm, FailureKind::Assertion);
  const int Load = T.load(2, "a", Initial);
  T.load(2, "a", T.update(1, "a", Initial, 1, Order::SeqCst));
  const Scenario S = T.blame({T.add(2, StepKind::Failure)});
  EXPECT_EQ(S.RowOf[Load], 0);
  EXPECT_EQ(S.Rows.size(), 4U);
  EXPECT_EQ(S.Why.Reason, Cause::Algorithm);
}

TEST(OutOfOrder, ShowsAnUnorderedAccessAfterTheFree) {
  TraceBuilder T(Model::Riscv, FailureKind::MemoryError);
  const int Access = T.load(1, "node", Initial, Order::Plain);
  const int Seen = T.load(2, "done", T.store(1, "done", 1));
  const int Free = T.add(2, StepKind::Free);
  T[Free].Needs = {{Seen, Dependency::Control}};
  const Scenario S = T.blame({Access, Free}, false);
  EXPECT_LT(S.RowOf[Free], S.RowOf[Access]);
  EXPECT_EQ(S.Why.Reason, Cause::MissingSynchronisation);
  ASSERT_EQ(S.Why.Findings.size(), 1U);
  EXPECT_EQ(S.Why.Findings[0].First, Access);
}

TEST(OutOfOrder, TheJudgeObjectsToAStepThatMayNotBeEarly) {
  TraceBuilder T = loadBuffering(Model::Arm);
  Scenario S = T.blame({2});
  EXPECT_EQ(objectionTo(S, T.Built), std::nullopt);
  T[1].Ordering = Order::Release;
  EXPECT_EQ(objectionTo(S, T.Built), "step 1 must follow step 4");
  T[1].Ordering = Order::Relaxed;
  S.Rows[0].Passes = Step::None;
  EXPECT_EQ(objectionTo(S, T.Built),
            "step 1 passes step 4, and does not say so");
}

TEST(OutOfOrder, TheJudgeObjectsToAReadAboveItsSource) {
  TraceBuilder T = loadBuffering(Model::Arm);
  Scenario S = T.blame({2});
  std::swap(S.Rows[2], S.Rows[3]);
  std::swap(S.RowOf[0], S.RowOf[4]);
  S.Rows[2].SourceRow = 3;
  EXPECT_EQ(objectionTo(S, T.Built),
            "step 3 would read from an initial value, which is not its source");
}

} // namespace
} // namespace fencepost::report
