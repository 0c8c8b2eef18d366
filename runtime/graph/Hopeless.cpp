// Goes down the tree of units at random, each time into one of a few disjoint
// subtrees, and multiplies their numbers. That product's expectation is at most
// the number of leaves (Knuth, Mathematics of Computation, 1975). So by
// Markov's inequality it is seldom much more, however the few are picked.

#include "graph/Hopeless.h"

#include "support/Interrupt.h"

#include <random>

namespace fencepost::graph {
namespace {

constexpr double HopelessProduct = 0x1p50;
constexpr unsigned MostDescents = 12;
constexpr size_t Tried = 12, Picked = 4;
/// Cutting loops keeps each execution short, and only removes leaves.
constexpr uint32_t MostRounds = 100;

using Subtrees = std::vector<WorkUnit>;

/// The shallowest few of those that a unit's first execution leaves, and how
/// many there are in all.
struct Branching {
  Subtrees Shallowest;
  size_t Count = 0;
};

Branching branchingOf(Explorer &Search, const Settings &How, const Facts &Known,
                      const WorkUnit &Unit, uint64_t &Spent) {
  UnitReport Report = Search.explore(How, Known, Unit, 1);
  Spent += Report.Steps + 100;
  Subtrees All = std::move(Report.Remaining);
  for (WorkUnit &Each : Report.Postponed)
    if (Each.Prefix.size() > Unit.Prefix.size())
      All.push_back(std::move(Each));
  std::ranges::sort(All, {}, [](const WorkUnit &Each) {
    return std::pair(Each.Prefix.size(),
                     Each.Prefix.empty() ? 0 : Each.Prefix.back());
  });
  size_t Count = All.size();
  All.resize(std::min(Count, Tried));
  return {std::move(All), Count};
}

} // namespace

bool isHopeless(Explorer &Search, Settings How, const Facts &Known,
                uint64_t Budget, uint64_t &Spent) {
  How.LoopBound = MostRounds;
  How.BoundAllLoops = true;
  uint64_t Deadline = Spent + Budget;
  std::mt19937_64 Random(Budget);
  const Branching Root = branchingOf(Search, How, Known, {}, Spent);
  for (unsigned Descent = 0; Descent < MostDescents; ++Descent) {
    Branching Here = Root;
    for (double Product = 1; Here.Count;) {
      if (Spent > Deadline || interrupted())
        return false;
      std::multimap<size_t, Branching, std::greater<>> Below;
      for (const WorkUnit &Each : Here.Shallowest) {
        Branching Its = branchingOf(Search, How, Known, Each, Spent);
        Below.emplace(Its.Count, std::move(Its));
      }
      // A subtree that branches little would soon end the descent.
      size_t Bushy = std::min<size_t>(
          Picked,
          std::distance(Below.begin(),
                        Below.upper_bound(Below.begin()->first * 3 / 4)));
      Product *= static_cast<double>(Bushy);
      if (Product >= HopelessProduct)
        return true;
      Here = std::next(Below.begin(), static_cast<ptrdiff_t>(Random() % Bushy))
                 ->second;
    }
  }
  return false;
}

} // namespace fencepost::graph
