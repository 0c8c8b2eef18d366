// Finds the cheapest settings of some knobs that meet a list of clauses. A knob
// is one thing that can be changed, such as the order of one access.

#ifndef FENCEPOST_REPAIR_HITTINGSET_H
#define FENCEPOST_REPAIR_HITTINGSET_H

#include <cstdint>
#include <optional>
#include <vector>

namespace fencepost::repair {

using Cost = uint64_t;

/// The number of the setting that each knob has. A knob has at most 32
/// settings.
using Choice = std::vector<uint8_t>;

/// Holds if the knob has one of the settings, given as a bit each.
struct Literal {
  unsigned Knob;
  uint32_t Settings;
};

/// One of its literals must hold. No two are about the same knob.
using Clause = std::vector<Literal>;

/// A weighted hitting-set problem to which clauses are only ever added.
class HittingSet {
public:
  static constexpr uint64_t DefaultBudget = 50'000;

  /// Takes the cost of each setting of each knob. A solve() that has an answer
  /// stops improving it after Budget branches.
  explicit HittingSet(std::vector<std::vector<Cost>> Costs,
                      uint64_t Budget = DefaultBudget);

  void require(Clause);

  /// Nothing if no choice meets every clause.
  std::optional<Choice> solve();

  /// Whether the last answer is known to be the cheapest.
  bool isOptimal() const { return Optimal; }

private:
  /// The cheapest of a knob's Settings, which has a bit for each and is not
  /// zero.
  uint8_t cheapest(unsigned Knob, uint32_t Settings) const;
  void restrict(unsigned Knob, uint32_t Settings);
  /// What it would cost to make the literal hold, if it still can.
  std::optional<Cost> surcharge(Literal) const;
  /// A lower bound on the cost of meeting these clauses too.
  Cost boundFor(const std::vector<const Clause *> &Unmet) const;
  bool shouldStop();
  void branch();

  std::vector<std::vector<Cost>> Costs;
  std::vector<Clause> Clauses;
  uint64_t Budget;
  Cost Floor = 0; ///< The last optimum; more clauses cannot lower it.
  bool Optimal = true;

  // The state of one solve(). Allowed holds the settings that each knob may
  // still take, and Current the cheapest choice among those.
  std::vector<uint32_t> Allowed;
  Choice Current;
  Cost CurrentCost = 0;
  std::optional<Choice> Best;
  Cost BestCost = 0;
  uint64_t Branches = 0;
};

} // namespace fencepost::repair

#endif
