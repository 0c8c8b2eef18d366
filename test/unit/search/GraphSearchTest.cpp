// Postponement, symmetry and deadlock in the graph search, on scripted programs.

#include "ScriptedProgram.h"
#include "graph/Hopeless.h"
#include "graph/Prober.h"
#include "graph/Search.h"
#include "support/Invariant.h"

#include <gtest/gtest.h>

namespace fencepost::test {
namespace {

using graph::Ending;
using graph::UnitReport;
using Outcomes = std::set<std::string>;

UnitReport explore(ScriptedProgram &Subject, Model M = Model::RC11,
                   const Facts &Known = {}) {
  SelfChecking = true;
  UnitReport Report = graph::Search(Subject).explore(
      {.MemoryModel = M, .Outcomes = true}, Known, {}, UINT64_MAX);
  EXPECT_TRUE(Subject.isAsLoaded());
  return Report;
}

UnitReport explore(std::vector<Script> Routines, Model M = Model::RC11) {
  ScriptedProgram Subject(std::move(Routines));
  return explore(Subject, M);
}

// The example of docs/architecture.md.
TEST(Postponement, AReadWaitsForAWriteThatComesLater) {
  UnitReport Report = explore(
      {{load(X), keep(0), store(Y, 1)}, {load(Y), keep(1), store(X, 1)}});
  EXPECT_EQ(Report.Outcomes, (Outcomes{"00", "01", "10"}));
  EXPECT_EQ(Report.Executions, 3U);
  EXPECT_EQ(Report.DeadEnds, 0U);
}

TEST(Postponement, NoReadIsPostponedForAWriteThatDependsOnIt) {
  UnitReport Report = explore({{load(X), keep(0), store(Y, 1)},
                               {load(Y), repeatWhile(0), store(X, 1)}});
  EXPECT_EQ(Report.Outcomes, Outcomes{"0"});
  EXPECT_EQ(Report.Executions, 1U);
  EXPECT_EQ(Report.DeadEnds, 0U);
}

TEST(Postponement, EachOrderOfUpdatesIsBuiltOnce) {
  UnitReport Report = explore({{exchange(X, 1), keep(0)},
                               {exchange(X, 2), keep(1)},
                               {exchange(X, 3), keep(2)}});
  EXPECT_EQ(Report.Outcomes,
            (Outcomes{"012", "031", "201", "302", "230", "310"}));
  EXPECT_EQ(Report.Executions, 6U);
  EXPECT_EQ(Report.DeadEnds, 0U);
}

/// Explores one execution at a time.
void expectUnitsToCoverOnce(ScriptedProgram &Subject) {
  UnitReport Whole = explore(Subject);
  graph::Search Search(Subject);
  std::vector<graph::WorkUnit> Work{{}};
  std::set<graph::WorkUnit> Issued;
  UnitReport Sum;
  unsigned Units = 0;
  for (; !Work.empty(); ++Units) {
    UnitReport Part = Search.explore({.Outcomes = true}, {}, Work.back(), 1);
    Work.pop_back();
    Sum.Executions += Part.Executions;
    Sum.Outcomes.merge(Part.Outcomes);
    Work.insert(Work.end(), Part.Remaining.begin(), Part.Remaining.end());
    for (const graph::WorkUnit &Unit : Part.Postponed)
      if (Issued.insert(Unit).second)
        Work.push_back(Unit);
  }
  EXPECT_GT(Units, 1U);
  EXPECT_EQ(Sum.Executions, Whole.Executions);
  EXPECT_EQ(Sum.Outcomes, Whole.Outcomes);
}

TEST(Units, TheyCoverTheTreeOnce) {
  ScriptedProgram Subject({{exchange(X, 1), load(Y), keep(0)},
                           {load(X), keep(1), store(Y, 1)},
                           {load(Y), keep(2), exchange(X, 2)}});
  expectUnitsToCoverOnce(Subject);
}

TEST(Units, ADeepUnitCarriesItsPostponements) {
  for (size_t Idle : {graph::SharedDepth - 3, graph::SharedDepth + 3}) {
    Script Reader(Idle, load(Z));
    Reader.insert(Reader.end(), 4, load(X));
    Reader.insert(Reader.end(), {keep(0), exchange(Y, 1), keep(1)});
    ScriptedProgram Subject({Reader,
                             {exchange(X, 1), load(Y), keep(2), exchange(X, 2)},
                             {load(Y), exchange(X, 3), exchange(Y, 2)}});
    expectUnitsToCoverOnce(Subject);
  }
}

TEST(Hopeless, OnlyAnAstronomicalTreeIs) {
  auto With = [](size_t Updates) {
    ScriptedProgram Subject(
        {Script(Updates, exchange(X, 1)), Script(Updates, exchange(X, 2))});
    graph::Search Search(Subject);
    uint64_t Spent = 0;
    return graph::isHopeless(Search, {}, {}, 100000000, Spent);
  };
  EXPECT_FALSE(With(16));
  EXPECT_TRUE(With(100));
}

TEST(Probes, TheyFindAShallowFailureAndShortenIt) {
  Script Busy(30, exchange(X, 1));
  Script Last{exchange(X, 2), expect(1)};
  ScriptedProgram Subject({Busy, Busy, Last});
  graph::Prober Probes(Subject, 0);
  std::array Models{Model::TSO};
  auto Found =
      Probes.advance(Models, 100000).value_or(graph::Prober::Finding{});
  EXPECT_EQ(Found.Why.End, Ending::Violation);
  EXPECT_EQ(graph::decodeProbe(Found.Shortened).Deviations.size(), 1U);
  EXPECT_TRUE(Subject.isAsLoaded());
}

TEST(GraphSearch, OnlyAWeakModelLetsBothLoadsMissTheStores) {
  for (Model M : allModels())
    EXPECT_EQ(explore({{store(X, 1), load(Y), keep(0)},
                       {store(Y, 1), load(X), keep(1)}},
                      M)
                  .Outcomes.contains("00"),
              reorders(M))
        << nameOf(M);
}

TEST(GraphSearch, AFailureStopsIt) {
  UnitReport Report = explore({{load(X), expect(0)}, {load(Y), store(X, 1)}});
  EXPECT_EQ(Report.End, Ending::Violation);
  EXPECT_EQ(Report.Failing.front(), graph::Postpone);
}

TEST(Symmetry, ThreadsWithOneRoutineAreExploredInOneOrder) {
  ScriptedProgram Subject({{lock(X), unlock(X)}}, 4);
  EXPECT_EQ(explore(Subject).Executions, 1U);
  EXPECT_EQ(
      explore(Subject, Model::RC11, {{Fact::Asymmetric, 0, 0}}).Executions,
      24U);
}

TEST(Symmetry, MatchedThreadsMayStillReadDifferentWrites) {
  // Either reads the first value or the other's store, but not both the store.
  ScriptedProgram Subject({{load(X), expect(0), store(X, 1)}}, 2);
  EXPECT_EQ(explore(Subject).End, Ending::Violation);
}

TEST(Symmetry, ADistinctionStartsTheSearchAgain) {
  ScriptedProgram Subject({{lock(X), distinguish(), unlock(X)}}, 3);
  UnitReport First = explore(Subject);
  EXPECT_EQ(First.End, Ending::Learnt);
  EXPECT_EQ(First.Known, (Facts{{Fact::Asymmetric, 0, 0}}));
  EXPECT_EQ(explore(Subject, Model::RC11, First.Known).Executions, 6U);
}

TEST(Deadlock, LocksTakenInOppositeOrders) {
  Script Forwards{lock(X), lock(Y), unlock(Y), unlock(X)};
  Script Backwards{lock(Y), lock(X), unlock(X), unlock(Y)};
  EXPECT_TRUE(explore({Forwards, Backwards}).Deadlock);
  EXPECT_FALSE(explore({Forwards, Forwards}).Deadlock);
}

TEST(Deadlock, SpinningOnAStaleValueIsNone) {
  UnitReport Report =
      explore({{load(X), repeatWhile(0)}, {load(Y), store(X, 1)}});
  EXPECT_FALSE(Report.Deadlock);
  EXPECT_EQ(Report.Executions, 1U);
}

TEST(Deadlock, SpinningOnTheNewestValueIsOne) {
  // The waiter may miss the one moment at which the flag is set.
  UnitReport Report =
      explore({{load(X), repeatWhile(0)}, {store(X, 1), store(X, 0)}});
  EXPECT_TRUE(Report.Deadlock);
  EXPECT_EQ(Report.Executions, 2U);
}

} // namespace
} // namespace fencepost::test
