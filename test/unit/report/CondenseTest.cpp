// Which states a diagram merges, and which it leaves out.

#include "report/Condense.h"

#include <gtest/gtest.h>

namespace fencepost::report {
namespace {

/// States with these values, each with an arc to the next.
StateDiagram chain(const std::vector<unsigned> &Values) {
  StateDiagram D;
  for (unsigned K = 0; K < Values.size(); ++K) {
    D.Nodes.push_back({.Values = {std::to_string(Values[K])}});
    if (K > 0)
      D.Arcs.push_back({K - 1, K});
  }
  return D;
}

/// A chain of distinct states, whose first Length arcs are the counterexample.
StateDiagram longChain(unsigned Count, unsigned Length) {
  std::vector<unsigned> Values(Count);
  for (unsigned K = 0; K < Count; ++K)
    Values[K] = K;
  StateDiagram D = chain(Values);
  for (unsigned K = 0; K < Length; ++K)
    D.Arcs[K].OnPath = true;
  return D;
}

TEST(Condense, RollsUpAnUnrolledLoopAndKeepsItsMarks) {
  StateDiagram D = chain({0, 1, 0, 1});
  D.Arcs.push_back({.From = 3, .To = 2, .OnCycle = true});
  D.Nodes[2].Failure = "livelock";
  condense(D);
  ASSERT_EQ(D.Nodes.size(), 2U);
  ASSERT_EQ(D.Arcs.size(), 2U);
  EXPECT_EQ(D.Nodes[0].Failure, "livelock");
  EXPECT_TRUE(D.Arcs[1].OnCycle);
}

TEST(Condense, KeepsApartStatesThatOnlyLookAlike) {
  StateDiagram D = chain({0, 0, 0, 0, 0, 0, 0, 1});
  condense(D);
  EXPECT_EQ(D.Nodes.size(), 8U);
}

TEST(Condense, CutsOnlyPastTheStatedSizeAndSaysSo) {
  StateDiagram Whole = longChain(MostStatesDrawn, 3);
  condense(Whole);
  EXPECT_EQ(Whole.Nodes.size(), MostStatesDrawn);
  EXPECT_EQ(Whole.Omission, "");

  StateDiagram Cut = longChain(MostStatesDrawn + 1, 3);
  condense(Cut);
  EXPECT_EQ(Cut.Nodes.size(), NeighbourhoodStates);
  EXPECT_TRUE(Cut.Nodes.back().Continues);
  EXPECT_NE(Cut.Omission.find("101 states"), std::string::npos);
}

TEST(Condense, KeepsTheEndOfALongCounterexample) {
  StateDiagram D = longChain(300, 250);
  condense(D);
  EXPECT_EQ(D.Nodes.size(), MostStatesDrawn);
  EXPECT_EQ(D.Nodes.back().Values[0], "250");
  EXPECT_FALSE(D.HasStart);
}

} // namespace
} // namespace fencepost::report
