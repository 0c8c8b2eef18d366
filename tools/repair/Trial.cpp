// The build on which fix tries its repairs. It has a probe at each place where
// a fence could be written: a fence that is off until a run gives it an order.

#include "repair/Trial.h"

#include "repair/Installed.h"

#include <algorithm>

namespace fencepost::repair {

Trial::Trial(Subject &Program)
    : Program(Program), Places(Program.sources().places()),
      Probed(Program.buildProbed(Places)), Sites(Program.sitesOf(Probed)),
      Accesses(findAccesses(Sites, Program.sources())),
      Marked(Program, Probed, Places, Sites) {}

void Trial::reprice() {
  if (Priced && KnownInside == Marked.inside().size())
    return;
  KnownInside = Marked.inside().size();
  Guess.emplace(Program.sources(), Sites, Marked.inside());
  const Prices Price(Program.invocation().Settings.Models);
  if (Program.invocation().has("--only-fences"))
    Priced.emplace(Places, std::vector<Access>(), Sites, *Guess, Price);
  else
    Priced.emplace(Places, Accesses, Sites, *Guess, Price);
}

const Offer &Trial::offer() {
  reprice();
  return *Priced;
}

const Roles &Trial::roles() {
  reprice();
  return *Guess;
}

std::optional<Result> Trial::failureWith(const Overrides &Orders) {
  auto Known = std::ranges::find(Tried, Orders, &Attempt::first);
  if (Known != Tried.end())
    return Known->second;
  std::optional<Result> Failure = Program.tryOrders(Probed, Orders).Violation;
  if (Failure)
    Marked.learn(Failure->Failing);
  return Tried.emplace_back(Orders, std::move(Failure)).second;
}

std::optional<Found> Trial::cheapestOf(const std::vector<Knob> &Knobs) {
  return findCheapest(
      Knobs, [this](const Overrides &Orders) { return failureWith(Orders); });
}

// If a search shows more code to run inside the critical sections, it is done
// again without that code.
std::optional<Found> Trial::cheapestOutsideSections() {
  for (;;) {
    size_t Known = Marked.inside().size();
    std::vector<Knob> Knobs = offer().without(Marked.inside());
    std::optional<Found> Best = cheapestOf(Knobs);
    if (!Best)
      return Best;
    if (Marked.inside().size() == Known) {
      std::vector<unsigned> Changed;
      for (size_t K = 0; K < Knobs.size(); ++K)
        if (Best->Settings[K] != 0)
          std::ranges::copy(Knobs[K].Sites, std::back_inserter(Changed));
      Marked.survey(overridesFor(Knobs, Best->Settings), Changed);
    }
    if (Marked.inside().size() == Known)
      return Best;
  }
}

void Trial::beThorough() {
  Program.IsHasty = false;
  std::erase_if(Tried, [](const Attempt &Each) { return !Each.second; });
}

bool Trial::blameInstalled(bool OrNameThem) {
  // The first orders that were tried are the cheapest: those of the unchanged
  // program.
  if (Tried.empty())
    return false;
  const std::optional<Result> &Unchanged = Tried.front().second;
  return Unchanged && adviseOnInstalled(Program, Probed, Sites, Accesses,
                                        *Unchanged, OrNameThem);
}

} // namespace fencepost::repair
