// Finds the cheapest settings of some knobs that meet a list of demands.

#ifndef FENCEPOST_REPAIR_HITTINGSET_H
#define FENCEPOST_REPAIR_HITTINGSET_H

#include <cstdint>
#include <optional>
#include <vector>

namespace fencepost::repair {

using Cost = uint64_t;

/// By knob, the number of its setting. A knob has at most 32.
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
  /// The cheapest of some settings, of which there is at least one.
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

  // The state of one solve(). Current is the cheapest that Allowed permits.
  std::vector<uint32_t> Allowed;
  Choice Current;
  Cost CurrentCost = 0;
  std::optional<Choice> Best;
  Cost BestCost = 0;
  uint64_t Branches = 0;
};

} // namespace fencepost::repair

#endif
