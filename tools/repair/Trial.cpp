// The program with a probe at each place, on which fix tries its repairs.

#include "repair/Trial.h"

#include "repair/Installed.h"

#include <algorithm>

namespace fencepost::repair {

Trial::Trial(Subject &Program)
    : Program(Program), Places(Program.sources().places()),
      Probed(Program.buildProbed(Places)), Sites(Program.sitesOf(Probed)),
      Accesses(findAccesses(Sites, Program.sources())),
      Marked(Program, Probed, Places, Sites) {}

Offer Trial::offer() const {
  if (Program.invocation().has("--only-fences"))
    return {Places, {}, Sites, roles()};
  return {Places, Accesses, Sites, roles()};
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

// A search that finds more code inside the sections is done again.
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

bool Trial::blameInstalled(bool OrNameThem) {
  // The cheapest candidate, and so the first, changes nothing.
  if (Tried.empty())
    return false;
  const std::optional<Result> &Unchanged = Tried.front().second;
  return Unchanged && adviseOnInstalled(Program, Probed, Sites, Accesses,
                                        *Unchanged, OrNameThem);
}

} // namespace fencepost::repair
