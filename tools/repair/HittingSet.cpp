// Finds the cheapest settings of some knobs, by branch and bound.

#include "repair/HittingSet.h"

#include <algorithm>
#include <bit>
#include <limits>

namespace fencepost::repair {
namespace {

constexpr Cost Infinite = std::numeric_limits<Cost>::max() / 2;

} // namespace

HittingSet::HittingSet(std::vector<std::vector<Cost>> Costs, uint64_t Budget)
    : Costs(std::move(Costs)), Budget(Budget) {}

void HittingSet::require(Clause New) {
  // Short clauses first: they give the better bound.
  auto Place = std::ranges::upper_bound(Clauses, New.size(), {}, &Clause::size);
  Clauses.insert(Place, std::move(New));
}

uint8_t HittingSet::cheapest(unsigned Knob, uint32_t Settings) const {
  int Found = std::countr_zero(Settings);
  for (; Settings != 0; Settings &= Settings - 1)
    if (int Next = std::countr_zero(Settings);
        Costs[Knob][Next] < Costs[Knob][Found])
      Found = Next;
  return static_cast<uint8_t>(Found);
}

void HittingSet::restrict(unsigned Knob, uint32_t Settings) {
  CurrentCost -= Costs[Knob][Current[Knob]];
  Allowed[Knob] = Settings;
  Current[Knob] = cheapest(Knob, Settings);
  CurrentCost += Costs[Knob][Current[Knob]];
}

std::optional<Cost> HittingSet::surcharge(Literal L) const {
  uint32_t Left = Allowed[L.Knob] & L.Settings;
  if (Left == 0)
    return std::nullopt;
  return Costs[L.Knob][cheapest(L.Knob, Left)] - Costs[L.Knob][Current[L.Knob]];
}

// A feasible solution of the linear relaxation's dual: each clause in turn is
// charged as much as every setting that meets it can still pay.
Cost HittingSet::boundFor(const std::vector<const Clause *> &Unmet) const {
  constexpr unsigned Stride = 32;
  std::vector<Cost> Charged(Costs.size() * Stride);
  auto ForEachSetting = [&](const Clause &C, auto Visit) {
    for (Literal L : C)
      for (uint32_t Left = Allowed[L.Knob] & L.Settings; Left != 0;
           Left &= Left - 1) {
        int Setting = std::countr_zero(Left);
        Visit(Costs[L.Knob][Setting] - Costs[L.Knob][Current[L.Knob]],
              Charged[(L.Knob * Stride) + Setting]);
      }
  };
  Cost Bound = 0;
  for (const Clause *C : Unmet) {
    Cost Charge = Infinite;
    ForEachSetting(*C, [&](Cost Price, Cost &Paid) {
      Charge = std::min(Charge, Price - Paid);
    });
    if (Charge == Infinite)
      return Infinite;
    ForEachSetting(*C, [&](Cost, Cost &Paid) { Paid += Charge; });
    Bound += Charge;
  }
  return Bound;
}

bool HittingSet::shouldStop() {
  if (!Best)
    return false;
  if (BestCost <= Floor)
    return true;
  Optimal = Optimal && Branches <= Budget;
  return !Optimal;
}

void HittingSet::branch() {
  ++Branches;
  std::vector<const Clause *> Unmet;
  for (const Clause &C : Clauses)
    if (std::ranges::none_of(
            C, [&](Literal L) { return L.Settings >> Current[L.Knob] & 1; }))
      Unmet.push_back(&C);
  if (CurrentCost + boundFor(Unmet) >= BestCost)
    return;
  if (Unmet.empty()) {
    Best = Current;
    BestCost = CurrentCost;
    return;
  }

  const Clause *Tightest = std::ranges::min(Unmet, {}, [&](const Clause *C) {
    return std::ranges::count_if(
        *C, [&](Literal L) { return (Allowed[L.Knob] & L.Settings) != 0; });
  });
  std::vector<std::pair<Cost, Literal>> Ways;
  for (Literal L : *Tightest)
    if (std::optional<Cost> Extra = surcharge(L))
      Ways.emplace_back(*Extra, L);
  std::ranges::sort(Ways, {}, [](const auto &Way) {
    return std::pair(Way.first, Way.second.Knob);
  });

  // Each literal of the clause is tried with those before it ruled out, so that
  // no choice is reached twice.
  std::vector<Literal> Undo;
  for (auto [Extra, L] : Ways) {
    if (shouldStop() || CurrentCost + Extra >= BestCost)
      break;
    uint32_t Before = Allowed[L.Knob];
    Undo.push_back({L.Knob, Before});
    restrict(L.Knob, Before & L.Settings);
    branch();
    restrict(L.Knob, Before & ~L.Settings);
  }
  for (Literal L : Undo)
    restrict(L.Knob, L.Settings);
}

std::optional<Choice> HittingSet::solve() {
  Allowed.assign(Costs.size(), 0);
  Current.assign(Costs.size(), 0);
  CurrentCost = 0;
  for (unsigned Knob = 0; Knob < Costs.size(); ++Knob) {
    CurrentCost += Costs[Knob][0];
    restrict(Knob,
             static_cast<uint32_t>((uint64_t{1} << Costs[Knob].size()) - 1));
  }
  Best.reset();
  BestCost = Infinite;
  Branches = 0;
  Optimal = true;
  branch();
  if (Best && Optimal)
    Floor = BestCost;
  return Best;
}

} // namespace fencepost::repair
