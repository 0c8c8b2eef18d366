// Deadlock and fair cycles in the state search, on scripted programs.

#include "ScriptedProgram.h"
#include "states/Search.h"
#include "support/Invariant.h"

#include <gtest/gtest.h>

namespace fencepost::test {
namespace {

/// The verdict, or the shape of the failure.
std::string answerTo(std::vector<Script> Routines, states::Settings How = {}) {
  SelfChecking = true;
  ScriptedProgram Subject(std::move(Routines));
  states::Search Search(Subject, How, {}, {});
  EXPECT_TRUE(Search.advance(UINT64_MAX));
  EXPECT_TRUE(Subject.isAsLoaded());
  if (Search.result().Answer != Verdict::Violation)
    return Search.result().Answer == Verdict::Verified ? "verified" : "other";
  return std::array{"failure", "deadlock", "livelock", "starvation"}
      [states::decode(Search.failing()).value_or(states::Counterexample{}).Is];
}

TEST(StateSearch, OnlyPsoLetsAFlagPassItsData) {
  auto Under = [](Model M) {
    return answerTo({{store(X, 1), store(Y, 1)},
                     {load(Y), repeatWhile(0), load(X), expect(1)}},
                    {.MemoryModel = M});
  };
  EXPECT_EQ(Under(Model::TSO), "verified");
  EXPECT_EQ(Under(Model::PSO), "failure");
}

TEST(FairCycles, ASpinnerDoesNotKeepTheWriterFromRunning) {
  EXPECT_EQ(answerTo({{load(X), load(Y), repeatWhile(0, 2)}, {store(Y, 1)}}),
            "verified");
}

TEST(FairCycles, ABufferedStoreIsFlushedInTheEnd) {
  EXPECT_EQ(answerTo({{store(X, 1), load(Z), load(Y), repeatWhile(0, 2)},
                      {load(X), repeatWhile(0), store(Y, 1)}},
                     {.MemoryModel = Model::TSO}),
            "verified");
}

TEST(FairCycles, SpinningWithoutAChangeIsDeadlock) {
  EXPECT_EQ(answerTo({{store(X, 1), load(Z), load(Y), repeatWhile(1, 2)},
                      {store(Y, 1), load(Z), load(X), repeatWhile(1, 2)}}),
            "deadlock");
}

TEST(FairCycles, BackingOffInStepIsLivelock) {
  auto Polite = [](Variable Own, Variable Other) {
    return Script{store(Own, 0), store(Own, 1), load(Other), repeatWhile(1, 3),
                  store(Own, 0)};
  };
  EXPECT_EQ(answerTo({Polite(X, Y), Polite(Y, X)}), "livelock");
}

TEST(FairCycles, TestAndSetStarvesButMakesProgress) {
  Script Contend{noncritical(), exchange(X, 1), repeatWhile(1),
                 enter(),       store(X, 0),    repeat(5)};
  EXPECT_EQ(answerTo({Contend, Contend}), "verified");
  EXPECT_EQ(answerTo({Contend, Contend}, {.Starvation = true}), "starvation");
}

} // namespace
} // namespace fencepost::test
