// The judge takes the rows of a run, and objects to rows that no run gives.

#include "TraceBuilder.h"

#include "report/Judge.h"
#include "report/Report.h"
#include "support/Invariant.h"

#include <gtest/gtest.h>

namespace fencepost::report {
namespace {

/// Writes rows by hand, in the order of the calls.
class Rows {
public:
  explicit Rows(TraceBuilder &T) : Steps(T) {
    Story.RowOf.assign(T.Built.Failing.Steps.size(), Step::None);
  }

  /// A read's row names the source that the trace gives it.
  Rows &show(int I) {
    const int Source = Steps[I].Source;
    Story.RowOf[I] = static_cast<int>(Story.Rows.size());
    Story.Rows.push_back(
        {.StepIndex = I,
         .Kind = Steps[I].Kind,
         .SourceRow = Source == Initial ? Initial : Story.RowOf[Source]});
    return *this;
  }
  Rows &buffer(int I) {
    show(I).Story.Rows.back().Buffered = true;
    return *this;
  }
  Rows &flush(int I) {
    Story.Rows.push_back({.StepIndex = I, .Kind = StepKind::Flush});
    return *this;
  }
  std::string objection() const {
    return objectionTo(Story, Steps.Built).value_or("");
  }

  Scenario Story;

private:
  TraceBuilder &Steps;
};

TEST(Judge, KeepsProgramOrder) {
  for (const Model M : {Model::SC, Model::TSO, Model::RC11}) {
    TraceBuilder T(M, FailureKind::Assertion);
    const int First = T.load(1, "x", Initial);
    T.load(1, "hidden", Initial);
    const int Last = T.load(1, "y", Initial);
    EXPECT_EQ(Rows(T).show(First).show(Last).objection(), "");
    EXPECT_EQ(Rows(T).show(Last).show(First).objection(),
              "step 1 must follow step 2");
  }
}

TEST(Judge, OrdersThreadsByHiddenCreationsAndJoins) {
  TraceBuilder T(Model::RC11, FailureKind::Assertion);
  const int Before = T.load(0, "x", Initial);
  T.relate(0, StepKind::Create, 1);
  const int Child = T.load(1, "x", Initial);
  T.relate(0, StepKind::Join, 1);
  const int After = T.load(0, "x", Initial);
  EXPECT_EQ(Rows(T).show(Before).show(Child).show(After).objection(), "");
  EXPECT_EQ(Rows(T).show(Child).show(Before).show(After).objection(),
            "step 1 must follow step 2");
  EXPECT_EQ(Rows(T).show(Before).show(After).show(Child).objection(),
            "step 2 must follow step 3");
}

TEST(Judge, ALoadReadsItsOwnBufferOrElseMemory) {
  TraceBuilder T(Model::TSO, FailureKind::Assertion);
  const int Store = T.store(1, "x", 1);
  const int Own = T.load(1, "x", Store);
  const int Stale = T.load(2, "x", Initial);
  const int Fresh = T.load(2, "x", Store);
  EXPECT_EQ(Rows(T)
                .buffer(Store)
                .show(Own)
                .show(Stale)
                .flush(Store)
                .show(Fresh)
                .objection(),
            "");
  EXPECT_EQ(Rows(T).show(Store).show(Stale).objection(),
            "step 2 would read from step 1, which is not its source");
  EXPECT_EQ(Rows(T).buffer(Store).show(Fresh).objection(),
            "step 2 would read from an initial value, which is not its source");
  EXPECT_EQ(Rows(T).show(Store).flush(Store).objection(),
            "step 2 flushes a store that is not buffered");
  T.Built.MemoryModel = Model::SC;
  EXPECT_EQ(Rows(T).buffer(Store).objection(),
            "step 1 uses a store buffer, which the model does not have");
}

TEST(Judge, HoldsLoadsAndColumnsToTheValuesWritten) {
  TraceBuilder T(Model::SC, FailureKind::Assertion);
  const int Store = T.store(1, "x", 1);
  const int Load = T.load(2, "x", Store);
  Rows Table = Rows(T).show(Store).show(Load);
  Table.Story.Variables = {{"x", "0"}};
  Table.Story.Rows[0].Column = Table.Story.Rows[1].Column = 0;
  EXPECT_EQ(Table.objection(), "step 1 does not show its value in memory");
  Table.Story.Rows[0].Memory = "1";
  EXPECT_EQ(Table.objection(), "");
  T[Load].Read = "2";
  EXPECT_EQ(Table.objection(), "step 2 reads 2 from step 1, which is 1");
}

TEST(Judge, OnlyPsoLetsARelaxedStorePassAnother) {
  const auto Passes = [](Model M, const char *Cell, Order Fence, Order Store) {
    TraceBuilder T(M, FailureKind::Assertion);
    const int First = T.store(1, "x", 1);
    T.fence(1, Fence);
    const int Second = T.store(1, Cell, 2, Store);
    return Rows(T).buffer(First).show(Second).objection().empty();
  };
  EXPECT_TRUE(Passes(Model::PSO, "y", Order::Acquire, Order::Relaxed));
  EXPECT_FALSE(Passes(Model::TSO, "y", Order::Acquire, Order::Relaxed));
  EXPECT_FALSE(Passes(Model::TSO, "y", Order::Acquire, Order::Plain));
  EXPECT_FALSE(Passes(Model::PSO, "x", Order::Acquire, Order::Relaxed));
  EXPECT_FALSE(Passes(Model::PSO, "y", Order::Release, Order::Relaxed));
  EXPECT_FALSE(Passes(Model::PSO, "y", Order::Acquire, Order::Release));
}

TEST(Judge, NoStoreStaysBufferedAcrossAStepThatDrains) {
  TraceBuilder T(Model::TSO, FailureKind::Assertion);
  const int Store = T.store(1, "x", 1);
  const int Call = T.load(1, "mutex", Initial);
  const int Load = T.load(1, "y", Initial);
  EXPECT_EQ(Rows(T).buffer(Store).show(Load).objection(), "");
  T[Call].Drains = true;
  EXPECT_EQ(Rows(T).buffer(Store).show(Load).objection(),
            "step 2 cannot happen while the store of step 1 is buffered");
  EXPECT_EQ(Rows(T).buffer(Store).flush(Store).show(Load).objection(), "");
}

TEST(Judge, KeepsAnAtomicBlockWhole) {
  TraceBuilder T(Model::SC, FailureKind::Assertion);
  const int Begin = T.add(1, StepKind::AtomicBegin);
  const int End = T.add(1, StepKind::AtomicEnd);
  const int Other = T.load(2, "x", Initial);
  EXPECT_EQ(Rows(T).show(Begin).show(End).show(Other).objection(), "");
  EXPECT_EQ(
      Rows(T).show(Begin).show(Other).show(End).objection(),
      "step 3 goes on with an atomic block that another thread interrupted");
}

TEST(Judge, ChecksSourcesAndCoherenceUnderRc11) {
  TraceBuilder T(Model::RC11, FailureKind::Assertion);
  const int Store = T.store(1, "x", 1);
  const int Fresh = T.load(2, "x", Store);
  const int Backwards = T.load(2, "x", Initial);
  const int Stale = T.load(3, "x", Initial);
  const int One = T.update(4, "x", Store, 2);
  const int Other = T.update(5, "x", Store, 3);
  EXPECT_EQ(Rows(T).show(Store).show(Fresh).show(Stale).show(One).objection(),
            "");
  EXPECT_EQ(Rows(T).show(Fresh).show(Store).objection(),
            "step 1 stands above its source");
  EXPECT_EQ(Rows(T).show(Store).show(Fresh).show(Backwards).objection(),
            "step 3 goes back in the coherence order of x");
  EXPECT_EQ(Rows(T).show(Store).show(One).show(Other).objection(),
            "step 3 updates a value that another update has replaced");
}

/// Thread 1 has a fence between its store and its load, and thread 2 a join. If
/// the join is taken to drain nothing, its store is shown buffered across it.
TraceBuilder joinThatDoesNotDrain() {
  TraceBuilder T(Model::TSO, FailureKind::MutualExclusion);
  T.store(1, "x", 1);
  T.fence(1, Order::SeqCst);
  T.load(1, "y", Initial);
  T.store(2, "y", 1);
  T[T.relate(2, StepKind::Join, 3)].Drains = false;
  T.load(2, "x", Initial);
  T.Built.Failing.Culprits = {T.add(1, StepKind::Enter),
                              T.add(2, StepKind::Enter)};
  return T;
}

TEST(Judge, WithholdsRowsAndAdviceInEveryFormat) {
  const std::vector<Result> Results{joinThatDoesNotDrain().Built};
  const Report Run(Results);
  EXPECT_EQ(Run.Entries[0].Story.value().Withheld,
            "step 2 cannot happen while the store of step 1 is buffered");
  std::string Warning;
  for (const std::string &Text :
       {renderText(Run, {}), renderJson(Run), renderSarif(Run), renderDot(Run),
        renderHtml(Run, Warning)}) {
    EXPECT_NE(Text.find("No scenario and no advice"), std::string::npos);
    EXPECT_EQ(Text.find("store y = 1"), std::string::npos);
    EXPECT_EQ(Text.find("Put a seq_cst fence"), std::string::npos);
  }
}

TEST(JudgeDeathTest, AnObjectionIsAnInternalErrorUnderSelfCheck) {
  EXPECT_EXIT(
      {
        SelfChecking = true;
        explain(joinThatDoesNotDrain().Built, std::nullopt);
      },
      testing::ExitedWithCode(4), "the scenario is no execution of tso");
}

} // namespace
} // namespace fencepost::report
