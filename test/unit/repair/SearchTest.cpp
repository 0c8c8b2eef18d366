// Tests the hitting sets and the search against trying every choice.

#include "repair/Search.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <random>

using namespace fencepost;
using namespace fencepost::repair;

namespace {

using Prices = std::vector<std::vector<Cost>>;

Cost costOf(const Prices &Costs, const Choice &C) {
  Cost Sum = 0;
  for (size_t K = 0; K < C.size(); ++K)
    Sum += Costs[K][C[K]];
  return Sum;
}

template <typename Test>
std::optional<Cost> cheapestByTrying(const Prices &Costs, Test Passes) {
  std::optional<Cost> Best;
  for (Choice C(Costs.size());;) {
    if ((!Best || costOf(Costs, C) < *Best) && Passes(C))
      Best = costOf(Costs, C);
    size_t K = 0;
    for (; K < C.size() && ++C[K] == Costs[K].size(); ++K)
      C[K] = 0;
    if (K == C.size())
      return Best;
  }
}

bool meets(const Choice &C, const std::vector<Clause> &Clauses) {
  return std::ranges::all_of(Clauses, [&](const Clause &Each) {
    return std::ranges::any_of(
        Each, [&](Literal L) { return L.Settings >> C[L.Knob] & 1; });
  });
}

TEST(HittingSet, IsCheapestAfterEachClause) {
  std::mt19937 Random(1);
  for (int Round = 0; Round < 100; ++Round) {
    Prices Costs(5, std::vector<Cost>(3));
    for (auto &Knob : Costs)
      std::ranges::generate(Knob, [&] { return Random() % 20; });
    HittingSet Solver(Costs);
    std::vector<Clause> Clauses;
    for (std::optional<Choice> Answer = Choice();
         Answer && Clauses.size() < 12;) {
      Clause &New = Clauses.emplace_back();
      for (unsigned K = 0; K < Costs.size(); ++K)
        if (Random() % 2 == 0)
          New.push_back({K, static_cast<uint32_t>(1 + (Random() % 6))});
      Solver.require(New);
      Answer = Solver.solve();
      ASSERT_EQ(Answer ? std::optional(costOf(Costs, *Answer)) : std::nullopt,
                cheapestByTrying(
                    Costs, [&](const Choice &C) { return meets(C, Clauses); }));
      ASSERT_TRUE(!Answer || (meets(*Answer, Clauses) && Solver.isOptimal()));
    }
  }
}

TEST(HittingSet, SaysWhenItGaveUp) {
  // Any two knobs make a clause, so the bound is about half the optimum.
  constexpr unsigned Knobs = 12;
  HittingSet Solver(Prices(Knobs, {0, 1}), 1);
  std::vector<Clause> Clauses;
  for (unsigned A = 0; A < Knobs; ++A)
    for (unsigned B = 0; B < A; ++B)
      Solver.require(Clauses.emplace_back(Clause{{A, 2}, {B, 2}}));
  EXPECT_TRUE(meets(Solver.solve().value(), Clauses));
  EXPECT_FALSE(Solver.isOptimal());
}

TEST(Strength, ListsAreLatticesInOrder) {
  for (SiteKind Kind : {SiteKind::Load, SiteKind::Store, SiteKind::Update,
                        SiteKind::CompareExchange, SiteKind::Fence})
    for (Strength Current : strongerThan(Kind, {}))
      for (const auto &List :
           {strongerThan(Kind, Current), weakerThan(Kind, Current)})
        for (const Strength &A : List)
          for (const Strength &B : List) {
            EXPECT_EQ(std::ranges::count(List, join(A, B)), 1);
            EXPECT_TRUE(A == B || !covers(A, B) ||
                        (&A > &B && weightOf(A) > weightOf(B)));
          }
  EXPECT_EQ(strongerThan(SiteKind::Load, {}),
            (std::vector<Strength>{{}, {Order::Acquire}, {Order::SeqCst}}));
}

TEST(Search, FindsTheCheapestWithoutTraces) {
  std::mt19937 Random(2);
  int Repaired = 0;
  for (int Round = 0; Round < 60; ++Round) {
    std::vector<Knob> Knobs;
    Prices Costs;
    for (unsigned Site = 0; Site < 4; ++Site) {
      Knob &K =
          Knobs.emplace_back(Knob{{Site}, strongerThan(SiteKind::Fence, {})});
      Cost Fixed = 50 + (Random() % 50);
      for (Strength S : K.Settings)
        K.Costs.push_back(S == Strength{} ? 0 : Fixed + weightOf(S));
      Costs.push_back(K.Costs);
    }
    // Each failure is a ceiling: it happens unless some site exceeds it.
    std::vector<Overrides> Failures(1 + (Random() % 6));
    for (Overrides &Ceiling : Failures)
      for (unsigned Site = 0; Site < Knobs.size(); ++Site)
        Ceiling[Site] = Knobs[Site].Settings[std::min(Random() % 7, 4UL)];
    auto Object = [&](const Overrides &Orders) -> std::optional<Result> {
      for (const Overrides &Ceiling : Failures)
        if (std::ranges::all_of(Orders, [&](auto Entry) {
              return covers(Ceiling.at(Entry.first), Entry.second);
            }))
          return Result{};
      return std::nullopt;
    };
    auto Passes = [&](const Choice &C) {
      return !Object(overridesFor(Knobs, C));
    };
    std::optional<Found> Best = findCheapest(Knobs, Object);
    ASSERT_EQ(Best ? std::optional(costOf(Costs, Best->Settings))
                   : std::nullopt,
              cheapestByTrying(Costs, Passes));
    ASSERT_TRUE(!Best || Passes(Best->Settings));
    Repaired += Best ? 1 : 0;
  }
  EXPECT_GT(Repaired, 30);
  EXPECT_LT(Repaired, 60);
}

TEST(Search, DoesNotTrustAMisleadingTrace) {
  // The trace shows nothing that a fence could remove, yet a fence helps.
  std::vector<Knob> Knobs = {
      {{0}, strongerThan(SiteKind::Fence, {}), {0, 1, 1, 2, 3}}};
  auto Object = [](const Overrides &Orders) -> std::optional<Result> {
    if (releases(Orders.at(0).Ordering))
      return std::nullopt;
    return Result{.Answer = Verdict::Violation};
  };
  EXPECT_EQ(overridesFor(Knobs, findCheapest(Knobs, Object).value().Settings),
            (Overrides{{0, {Order::Release}}}));
}

} // namespace
