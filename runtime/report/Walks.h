// Picks the most readable of the greedy walks through an execution.

#ifndef FENCEPOST_REPORT_WALKS_H
#define FENCEPOST_REPORT_WALKS_H

#include "report/Schedule.h"

#include <compare>

namespace fencepost::report {

struct Cost {
  size_t Delays = 0;
  size_t Switches = 0;
  size_t Stay = 0; ///< The delayed steps, summed over the shown steps.

  auto operator<=>(const Cost &) const = default;
};

struct Attempt {
  Schedule Order;
  Cost Price;
  /// How many steps could be taken at each free choice.
  std::vector<size_t> Options;
  bool Complete = false;

  /// Which of Count steps to take next. Choices holds the option to take at
  /// each free choice; beyond its end that is the first.
  size_t choose(size_t Count, const std::vector<size_t> &Choices) {
    if (Count == 1)
      return 0;
    Options.push_back(Count);
    return Options.size() <= Choices.size() ? Choices[Options.size() - 1] : 0;
  }
};

/// Run makes an Attempt from a list of choices. Each free choice of the best
/// one is tried the other ways, for as long as a budget lasts. Nothing if the
/// first attempt is not complete.
template <typename Walker>
std::optional<Schedule> bestWalk(const FailureGraph &E, Walker Run) {
  std::vector<size_t> Choices;
  Attempt Best = Run(Choices);
  if (!Best.Complete)
    return std::nullopt;

  constexpr size_t StepBudget = 200'000;
  size_t Walks = StepBudget / (E.trace().Steps.size() + 1);
  while (Choices.size() < Best.Options.size() && Walks > 0) {
    const size_t Count = Best.Options[Choices.size()];
    size_t Winner = 0;
    Choices.push_back(0);
    for (; Walks > 0 && ++Choices.back() < Count; --Walks) {
      Attempt Other = Run(Choices);
      if (Other.Complete && Other.Price < Best.Price) {
        Best = std::move(Other);
        Winner = Choices.back();
      }
    }
    Choices.back() = Winner;
  }
  return std::move(Best.Order);
}

} // namespace fencepost::report

#endif
