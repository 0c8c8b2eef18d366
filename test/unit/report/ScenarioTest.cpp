// What a reduced trace keeps, hides and folds.

#include "TraceBuilder.h"

#include <gtest/gtest.h>

namespace fencepost::report {
namespace {

TEST(Scenario, ShowsBothThreadsInsideWithOneStoreBuffered) {
  TraceBuilder T(Model::TSO, FailureKind::MutualExclusion);
  T.store(1, "a", 1);
  T.store(2, "b", 1);
  T.fence(1, Order::Relaxed);
  T.load(1, "b", Initial);
  T.load(2, "a", Initial);
  T.add(1, StepKind::Enter);
  const int Leave = T.add(1, StepKind::Leave);
  T.store(1, "a", 0);
  const Scenario S = T.blame({Leave, T.add(2, StepKind::Enter)});
  EXPECT_EQ(T.rows(S), "1 store a = 1 (buffered)\n"
                       "1 load b: 0\n"
                       "1 enter section\n"
                       "2 store b = 1\n"
                       "2 load a: 0 (stale, initial)\n"
                       "2 enter section\n");
  EXPECT_EQ(S.Headline,
            "thread 1 and thread 2 are in the critical section together");
  EXPECT_FALSE(S.Rows[0].Memory);
  EXPECT_EQ(S.Rows[3].Memory, "1");
}

TEST(Scenario, BuffersOnlyTheStoreOfTheThreadWithoutAFence) {
  TraceBuilder T(Model::TSO, FailureKind::MutualExclusion);
  T.store(1, "a", 1);
  T.fence(1, Order::SeqCst);
  T.load(1, "b", Initial);
  T.store(2, "b", 1);
  T.load(2, "a", Initial);
  const Scenario S =
      T.blame({T.add(1, StepKind::Enter), T.add(2, StepKind::Enter)});
  EXPECT_EQ(T.rows(S), "2 store b = 1 (buffered)\n"
                       "2 load a: 0\n"
                       "2 enter section\n"
                       "1 store a = 1\n"
                       "1 seq_cst fence\n"
                       "1 load b: 0 (stale, initial)\n"
                       "1 enter section\n");
}

TEST(Scenario, ShowsBuffersThoughTheProgramAlsoFailsUnderSc) {
  TraceBuilder T(Model::TSO, FailureKind::MutualExclusion);
  T.Built.FailsUnderSc = true;
  T.store(1, "a", 1);
  T.load(1, "b", Initial);
  T.store(2, "b", 1);
  T.load(2, "a", Initial);
  const Scenario S =
      T.blame({T.add(1, StepKind::Enter), T.add(2, StepKind::Enter)}, true);
  EXPECT_TRUE(T.rows(S).starts_with("1 store a = 1 (buffered)\n"));
}

TEST(Scenario, QueuesAPlainStoreBehindABufferedOne) {
  TraceBuilder T(Model::TSO, FailureKind::Assertion);
  T.store(1, "a", 1);
  T.load(1, "b", Initial);
  const int Seen = T.store(1, "seen", 2, Order::Plain);
  T.add(1, StepKind::Finish);
  T.store(0, "b", 1, Order::SeqCst);
  T.load(0, "a", Initial);
  T.relate(0, StepKind::Join, 1);
  const int Look = T.load(0, "seen", Seen, Order::Plain);
  const int Failure = T.add(0, StepKind::Failure);
  T[Look].Where = T[Failure].Where;
  EXPECT_EQ(T.rows(T.blame({Failure})), "1 store a = 1 (buffered)\n"
                                        "1 load b: 0\n"
                                        "1 store seen = 2 (buffered)\n"
                                        "0 store b = 1\n"
                                        "0 load a: 0 (stale, initial)\n"
                                        "1 flush a = 1 (of step 1)\n"
                                        "1 flush seen = 2 (of step 3)\n"
                                        "0 join thread 1\n"
                                        "0 load seen: 2 (from step 3)\n"
                                        "0 assertion fails\n");
}

TEST(Scenario, KeepsALateFlushThatAHiddenStepNeeds) {
  TraceBuilder T(Model::TSO, FailureKind::MutualExclusion);
  T.store(1, "a", 1);
  T.load(1, "b", Initial);
  T.update(1, "mine", T.store(1, "mine", 1), 2);
  T.store(2, "b", 1, Order::SeqCst);
  T.load(2, "a", Initial);
  const Scenario S =
      T.blame({T.add(1, StepKind::Enter), T.add(2, StepKind::Enter)});
  EXPECT_TRUE(T.rows(S).ends_with("1 flush a = 1 (of step 1)\n"
                                  "2 enter section\n"
                                  "1 enter section\n"))
      << T.rows(S);
}

TEST(Scenario, DropsTheBufferingThatAMachineOrderDidNotNeed) {
  TraceBuilder T(Model::TSO, FailureKind::Assertion);
  T.Built.Search = Engine::States;
  const int Store = T.store(1, "x", 1);
  T.load(2, "x", Initial);
  T.load(1, "y", Initial);
  T.flush(Store);
  T.load(2, "x", Store);
  const Scenario S = T.blame({T.add(2, StepKind::Failure)});
  EXPECT_EQ(T.rows(S), "2 load x: 0\n"
                       "1 store x = 1\n"
                       "2 load x: 1 (from step 2)\n"
                       "2 assertion fails\n");
}

TEST(Scenario, HidesSetUpPrivateMemoryAndUnrelatedThreads) {
  TraceBuilder T(Model::SC, FailureKind::Assertion);
  const int SetUp = T.store(0, "x", 7, Order::Plain);
  for (unsigned Child = 1; Child <= 3; ++Child)
    T.relate(0, StepKind::Create, Child);
  T.load(3, "x", SetUp);
  T.load(1, "mine", T.store(1, "mine", 1, Order::Plain), Order::Plain);
  T.store(1, "statistics", 1);
  T.load(2, "x", T.store(1, "x", 8));
  const Scenario S = T.blame({T.add(2, StepKind::Failure)});
  EXPECT_EQ(T.rows(S), "1 store x = 8\n"
                       "2 load x: 8 (from step 1)\n"
                       "2 assertion fails\n");
  ASSERT_EQ(S.Variables.size(), 1U);
  EXPECT_EQ(S.Variables[0].Initial, "7");
}

TEST(Scenario, ShowsAPlainStoreThatResetsAVariable) {
  TraceBuilder T(Model::SC, FailureKind::Assertion);
  const int First = T.update(1, "x", T.store(1, "x", 5, Order::Plain), 6);
  T.load(1, "x", First);
  T.load(2, "x", T.store(1, "x", 5, Order::Plain));
  EXPECT_EQ(T.rows(T.blame({T.add(2, StepKind::Failure)})),
            "1 update x: 5 -> 6\n"
            "1 load x: 6\n"
            "1 store x = 5\n"
            "2 load x: 5 (from step 3)\n"
            "2 assertion fails\n");
}

TEST(Scenario, KeepsOneRoundOfASpinAndEndsWithTheStuckThreads) {
  TraceBuilder T(Model::SC, FailureKind::Deadlock);
  T.relate(0, StepKind::Create, 1);
  T.relate(0, StepKind::Create, 2);
  const int Joining = T.relate(0, StepKind::Blocked, 1);
  T[Joining].Call = "pthread_join";
  const int A = T.store(2, "a", 1);
  for (int Round = 0; Round < 3; ++Round) {
    T[T.load(1, "a", A)].Where.Line = 50;
    T[T.load(1, "b", Initial)].Where.Line = 51;
  }
  const int Spinning = T.add(1, StepKind::Blocked);
  T.add(2, StepKind::Finish);
  EXPECT_EQ(T.rows(T.blame({Joining, Spinning})), "2 store a = 1\n"
                                                  "2 finish\n"
                                                  "1 load a: 1 (from step 1)\n"
                                                  "1 load b: 0\n"
                                                  "1 spin for ever\n");
}

TEST(Scenario, FoldsOneCallButNotTwo) {
  TraceBuilder T(Model::SC, FailureKind::Assertion);
  const int First = T.update(1, "m[0]", Initial, 1, Order::Acquire);
  const int Check = T.load(1, "m[0]", First);
  const int Second = T.update(1, "m[1]", Initial, 1, Order::Acquire);
  for (const int I : {First, Check, Second, T.load(2, "m[0]", First),
                      T.load(2, "m[1]", Second)}) {
    T[I].Call = "lock";
    T[I].Where.Line = 9;
  }
  const Scenario S = T.blame({T.add(1, StepKind::Failure)});
  EXPECT_EQ(T.rows(S), "1 lock(m[0])\n1 lock(m[1])\n1 assertion fails\n");
  EXPECT_TRUE(S.Variables.empty());
}

TEST(Scenario, DoesNotSplitAnAtomicBlock) {
  TraceBuilder T(Model::SC, FailureKind::Deadlock);
  T.load(2, "y", Initial);
  T.add(1, StepKind::AtomicBegin);
  T.load(1, "x", Initial);
  T.store(1, "y", 1);
  T.add(1, StepKind::AtomicEnd);
  EXPECT_EQ(T.rows(T.blame({})), "2 load y: 0\n"
                                 "1 begin atomic step\n"
                                 "1 load x: 0\n"
                                 "1 store y = 1\n"
                                 "1 end atomic step\n");
}

TEST(Scenario, StopsARestingThreadBeforeTheCycle) {
  TraceBuilder T(Model::SC, FailureKind::Starvation);
  T.store(2, "turn", 1);
  T.Built.Failing.CycleStart = T.load(1, "turn", 0);
  T.Built.Failing.Starving = 1;
  const int Resting = T.add(2, StepKind::Blocked);
  T[Resting].Call = "fencepost_noncritical";
  const Scenario S = T.blame({Resting});
  EXPECT_EQ(T.rows(S), "2 store turn = 1\n"
                       "2 rest for ever\n"
                       "1 load turn: 1 (from step 1)\n");
  EXPECT_EQ(S.CycleStart, 2);
}

TEST(Scenario, HidesWhatAJoinedThreadDidAfterItMattered) {
  TraceBuilder T(Model::SC, FailureKind::Assertion);
  T.load(2, "lock", Initial);
  const int Result = T.store(1, "x", 1);
  T.store(1, "lock", 1);
  T.relate(0, StepKind::Join, 1);
  T.relate(0, StepKind::Join, 2);
  T.load(0, "x", Result);
  EXPECT_EQ(T.rows(T.blame({T.add(0, StepKind::Failure)})),
            "1 store x = 1\n"
            "2 load lock: 0\n"
            "0 join threads 1, 2\n"
            "0 load x: 1 (from step 1)\n"
            "0 assertion fails\n");
}

TEST(Scenario, PutsAUseAfterItsFree) {
  TraceBuilder T(Model::SC, FailureKind::MemoryError);
  const int Use = T.load(1, "p.next", Initial);
  const int Free = T.add(2, StepKind::Free);
  T[Free].Variable = "p";
  EXPECT_EQ(T.rows(T.blame({Use, Free})), "2 free p\n1 load p.next: 0\n");
}

} // namespace
} // namespace fencepost::report
