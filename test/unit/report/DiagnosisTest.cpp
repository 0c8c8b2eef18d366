// Which pairs a diagnosis blames, shape by shape.

#include "TraceBuilder.h"

#include <gtest/gtest.h>

namespace fencepost::report {
namespace {

/// The cause, then each finding's kind with the lines of its steps.
std::string outline(const Scenario &S) {
  std::string Text = spellingOf(S.Why.Reason);
  for (const Finding &F : S.Why.Findings)
    Text += std::string("; ") + spellingOf(F.Kind) + " " +
            std::to_string(F.First + 1) + " " + std::to_string(F.Second + 1);
  return Text;
}

Scenario storeBuffering(Model M, Order Stores, Order FirstFence) {
  TraceBuilder T(M, FailureKind::MutualExclusion);
  T.store(1, "a", 1, Stores);
  T.fence(1, FirstFence);
  T.load(1, "b", Initial, Order::Acquire);
  T.store(2, "b", 1, Order::Release);
  T.load(2, "a", Initial, Order::Acquire);
  return T.blame({T.add(1, StepKind::Enter), T.add(2, StepKind::Enter)}, false);
}

TEST(Diagnosis, NamesTheBufferedStoreAndTheLoadThatPassedIt) {
  const Scenario S = storeBuffering(Model::TSO, Order::Release, Order::Relaxed);
  ASSERT_EQ(outline(S), "reordering; reordered 1 3; reordered 4 5");
  EXPECT_EQ(S.Why.Findings[0].Text,
            "The store to a at line 1 was still in thread 1's buffer when it "
            "loaded b at line 3.");
  EXPECT_EQ(S.Why.Findings[0].Advice,
            "Put a seq_cst fence between them, just before line 3.");
  EXPECT_TRUE(S.Why.Findings[0].Passed);
  EXPECT_FALSE(S.Why.Findings[1].Passed);
}

TEST(Diagnosis, KnowsWhatKeepsAStoreBeforeALoadInEachModel) {
  const std::string Second = "reordering; reordered 4 5";
  for (const Model M : {Model::TSO, Model::PSO, Model::RC11}) {
    EXPECT_EQ(outline(storeBuffering(M, Order::Relaxed, Order::SeqCst)),
              Second);
    EXPECT_EQ(
        storeBuffering(M, Order::Relaxed, Order::AcqRel).Why.Findings.size(),
        2U);
    EXPECT_EQ(
        storeBuffering(M, Order::SeqCst, Order::Relaxed).Why.Findings.size(),
        M == Model::RC11 ? 2U : 1U);
  }
}

TEST(Diagnosis, PutsTheFenceInsideALoopWhoseConditionLoads) {
  TraceBuilder T(Model::TSO, FailureKind::MutualExclusion);
  T[T.store(1, "a", 1)].Where.Line = 13;
  T[T.load(1, "b", Initial)].Where.Line = 9;
  T.store(2, "b", 1, Order::SeqCst);
  T.load(2, "a", Initial);
  const Scenario S =
      T.blame({T.add(1, StepKind::Enter), T.add(2, StepKind::Enter)});
  ASSERT_EQ(outline(S), "reordering; reordered 1 2");
  EXPECT_EQ(S.Why.Findings[0].Advice,
            "Put a seq_cst fence between them, just after line 13.");
}

/// Thread 1 writes data and then a flag; thread 2 sees the flag.
Scenario messagePassing(Model M, Order Data, Order Store, Order Load,
                        Order Fence = Order::Relaxed) {
  const bool Race = Data == Order::Plain;
  TraceBuilder T(M, Race ? FailureKind::DataRace : FailureKind::Assertion);
  const int Write = T.store(1, "data", 1, Data);
  T.load(2, "flag", T.store(1, "flag", 1, Store), Load);
  T.fence(2, Fence);
  const int Read = T.load(2, "data", Race ? Write : Initial, Data);
  return Race ? T.blame({Write, Read}, false)
              : T.blame({T.add(2, StepKind::Failure)}, false);
}

TEST(Diagnosis, AsksOnlyForAReleaseUnderPso) {
  const Scenario S = messagePassing(Model::PSO, Order::Relaxed, Order::Relaxed,
                                    Order::Relaxed);
  ASSERT_EQ(outline(S), "reordering; reordered 1 2");
  EXPECT_EQ(S.Why.Findings[0].Advice, "Give the store at line 2 release order, "
                                      "or put a release fence before it.");
}

TEST(Diagnosis, PrefersTheReorderingOfWhatTheAssertionRead) {
  TraceBuilder T(Model::PSO, FailureKind::Assertion);
  const int Data = T.store(1, "data", 1);
  T.store(1, "other", 1);
  T.load(2, "flag", T.store(1, "flag", 1));
  T.load(2, "other", Initial);
  T.load(2, "data", Initial);
  const Scenario S = T.blame({T.add(2, StepKind::Failure)});
  EXPECT_EQ(outline(S), "reordering; reordered 1 3");
  EXPECT_EQ(S.Why.Cycle.front().First, Data);
}

TEST(Diagnosis, AsksForReleaseAndAcquireWhereTheyAreEnough) {
  EXPECT_EQ(outline(messagePassing(Model::RC11, Order::Relaxed, Order::Relaxed,
                                   Order::Relaxed)),
            "reordering; release 1 2; acquire 3 5");
}

TEST(Diagnosis, NamesTheHalfThatARaceLacksThoughNothingIsReordered) {
  const auto Race = [](Order Store, Order Load, Order Fence) {
    return outline(
        messagePassing(Model::RC11, Order::Plain, Store, Load, Fence));
  };
  EXPECT_EQ(Race(Order::Release, Order::Relaxed, Order::Relaxed),
            "missing-synchronisation; acquire 3 5");
  EXPECT_EQ(Race(Order::Relaxed, Order::Acquire, Order::Relaxed),
            "missing-synchronisation; release 1 2");
  EXPECT_EQ(Race(Order::Relaxed, Order::Relaxed, Order::Acquire),
            "missing-synchronisation; release 1 2");
}

TEST(Diagnosis, FollowsAReleaseSequenceThroughARelaxedUpdate) {
  TraceBuilder T(Model::RC11, FailureKind::DataRace);
  const int Write = T.store(1, "data", 1, Order::Plain);
  const int Passed = T.update(3, "n", T.store(1, "n", 1, Order::Release), 2);
  T.update(2, "n", Passed, 3, Order::Release);
  const Scenario S = T.blame({Write, T.load(2, "data", Write, Order::Plain)});
  ASSERT_EQ(outline(S), "missing-synchronisation; acquire 4 5");
  EXPECT_NE(S.Why.Findings[0].Advice.find("acq_rel"), std::string::npos);
}

TEST(Diagnosis, BlamesBothReadersOfIndependentWrites) {
  TraceBuilder T(Model::RC11, FailureKind::MutualExclusion);
  const int X = T.store(1, "x", 1, Order::Release);
  const int Y = T.store(2, "y", 1, Order::Release);
  T.load(3, "x", X, Order::Acquire);
  T.load(3, "y", Initial, Order::Acquire);
  T.load(4, "y", Y, Order::Acquire);
  T.load(4, "x", Initial, Order::Acquire);
  EXPECT_EQ(
      outline(T.blame({T.add(3, StepKind::Enter), T.add(4, StepKind::Enter)})),
      "reordering; reordered 3 4; reordered 5 6");
}

TEST(Diagnosis, TellsAProtocolVariableFromAMissingLock) {
  const auto Race = [](bool Volatile, std::optional<bool> FailsUnderSc) {
    TraceBuilder T(Model::RC11, FailureKind::DataRace);
    const int Write = T.store(1, "turn", 1, Order::Plain);
    T[Write].Volatile = Volatile;
    return outline(
        T.blame({Write, T.load(2, "turn", Write, Order::Plain)}, FailsUnderSc));
  };
  EXPECT_EQ(Race(true, std::nullopt), "not-atomic; not-atomic 1 2");
  EXPECT_EQ(Race(false, false), "not-atomic; not-atomic 1 2");
  EXPECT_EQ(Race(false, true), "algorithm");
}

TEST(Diagnosis, BlamesTheAlgorithmForAnInterleaving) {
  for (const Model M : {Model::SC, Model::TSO, Model::RC11}) {
    TraceBuilder T(M, FailureKind::MutualExclusion);
    T.load(1, "busy", Initial);
    T.store(1, "busy", 1);
    T.load(2, "busy", Initial);
    T.store(2, "busy", 1);
    EXPECT_EQ(outline(T.blame(
                  {T.add(1, StepKind::Enter), T.add(2, StepKind::Enter)})),
              "algorithm");
  }
}

TEST(Diagnosis, FindsTheMissingReleaseBetweenTwoSections) {
  TraceBuilder T(Model::PSO, FailureKind::MutualExclusion);
  T.add(1, StepKind::Enter);
  const int Leave = T.add(1, StepKind::Leave);
  T.update(2, "lock", T.store(1, "lock", 0), 1);
  EXPECT_EQ(outline(T.blame({Leave, T.add(2, StepKind::Enter)}, false)),
            "missing-synchronisation; release 2 3");
}

} // namespace
} // namespace fencepost::report
