// Shares out units, and sees that each postponement is run exactly once.

#include "workers/Frontier.h"

#include <algorithm>

namespace fencepost::workers {
namespace {

bool startsWith(const Path &Whole, const Path &Start) {
  return Whole.size() >= Start.size() &&
         std::equal(Start.begin(), Start.end(), Whole.begin());
}

bool isPostponement(const Frontier::Unit &U) {
  return !U.Prefix.empty() && U.Prefix.back() == graph::Postpone;
}

} // namespace

Frontier::Frontier(const std::vector<Unit> &Outstanding,
                   const std::vector<Unit> &Issued)
    : Issued(Issued.begin(), Issued.end()) {
  for (const Unit &U : Outstanding)
    Units.try_emplace(U);
}

size_t Frontier::waiting() const {
  return static_cast<size_t>(
      std::count_if(Units.begin(), Units.end(),
                    [](const auto &Entry) { return !Entry.second.Running; }));
}

std::optional<Frontier::Unit> Frontier::take(WorkerNumber Worker,
                                             const Unit *Before) {
  auto End = Before ? Units.lower_bound(*Before) : Units.end();
  auto Chosen = End;
  for (auto It = Units.begin(); It != End; ++It) {
    if (It->second.Running)
      continue;
    if (It->second.Owner == Worker) {
      Chosen = It;
      break;
    }
    if (Chosen == End || It->first.Prefix.size() < Chosen->first.Prefix.size())
      Chosen = It;
  }
  if (Chosen == End)
    return std::nullopt;
  Chosen->second = {.Owner = Worker, .Running = true};
  return Chosen->first;
}

void Frontier::giveBack(const Unit &Running) {
  Units.at(Running).Running = false;
}

void Frontier::settle(const Unit &Running, const graph::UnitReport &Report) {
  Status Waiting{.Owner = Units.at(Running).Owner};
  Units.erase(Running);

  for (const Unit &U : Report.Remaining) {
    Units.try_emplace(U, Waiting);
    if (isPostponement(U))
      Issued.insert(U);
  }
  // A postponement that lies on the unit's own prefix has been run already.
  for (const Unit &U : Report.Postponed)
    if (!startsWith(Running.Prefix, U.Prefix) && Issued.insert(U).second)
      Units.try_emplace(U, Waiting);

  std::erase_if(Issued, [&](const Unit &U) { return !canBeAskedFor(U); });
}

/// Only a unit whose prefix passes through the same node can ask. Those units
/// are neighbours in the order, and the postponement sorts among or just after
/// them.
bool Frontier::canBeAskedFor(const Unit &Postponement) const {
  const Path &Steps = Postponement.Prefix;
  auto Passes = [&](const Path &Other) {
    return Other.size() >= Steps.size() &&
           (Steps.empty() ||
            std::equal(Steps.begin(), Steps.end() - 1, Other.begin()));
  };
  auto Next = Units.lower_bound(Postponement);
  return (Next != Units.end() && Passes(Next->first.Prefix)) ||
         (Next != Units.begin() && Passes(std::prev(Next)->first.Prefix));
}

std::vector<Frontier::Unit> Frontier::outstanding() const {
  std::vector<Unit> All;
  All.reserve(Units.size());
  for (const auto &Entry : Units)
    All.push_back(Entry.first);
  return All;
}

} // namespace fencepost::workers
