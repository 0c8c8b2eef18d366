// Probes a few units, and lets each stand for others like it.

#include "workers/Estimate.h"

#include "workers/Bits.h"

#include <algorithm>

namespace fencepost::workers {
namespace {

constexpr uint64_t StepsPerRefinement = 150'000;
/// Only some executions of a subtree ask for its postponement, so a probe of
/// one execution would miss most.
constexpr uint64_t StepsPerProbe = 3'000;
/// Older passes fade from the mean, as they had more left to guess.
constexpr unsigned PassesRemembered = 16;

} // namespace

void Estimator::beginPass(const graph::UnitReport &Totals,
                          const Frontier &Work) {
  ThisPass = static_cast<double>(Totals.Executions);
  std::vector<graph::WorkUnit> Given = Work.issued();
  Issued = {Given.begin(), Given.end()};
  for (const graph::WorkUnit &Unit : Work.outstanding())
    file(Unit, {.Units = 1});
}

void Estimator::file(const graph::WorkUnit &Unit, const Stratum &FoundBy) {
  size_t Depth = Unit.Prefix.size();
  bool Postpones = Depth && Unit.Prefix.back() == graph::Postpone;
  // All that share a node of their prefix share its postponement.
  double Units = Postpones && Depth <= FoundBy.Weights.size()
                     ? FoundBy.Weights[Depth - 1]
                     : FoundBy.Units;
  Stratum &Level =
      Strata[{Depth, std::ranges::count(Unit.Prefix, graph::Postpone)}];
  Level.Units += Units;
  double Chance = static_cast<double>(hashOf(std::to_string(++Draws))) / 0x1p64;
  if (Chance * Level.Units > Units)
    return;
  Level.Sample = Unit;
  Level.Weights = FoundBy.Weights;
  Level.Weights.resize(Depth, FoundBy.Units);
}

uint64_t Estimator::probe(graph::Explorer &Searcher,
                          const graph::Settings &Search, const Facts &Known) {
  Stratum Level = std::move(Strata.begin()->second);
  Strata.erase(Strata.begin());
  graph::UnitReport Report =
      Searcher.explore(Search, Known, Level.Sample, StepsPerProbe);
  ThisPass += Level.Units * static_cast<double>(Report.Executions);
  for (const graph::WorkUnit &Unit : Report.Remaining)
    file(Unit, Level);
  for (const graph::WorkUnit &Unit : Report.Postponed)
    if (Issued.insert(Unit).second)
      file(Unit, Level);
  return std::max<uint64_t>(Report.Steps, 1);
}

double Estimator::refine(graph::Explorer &Searcher,
                         const graph::Settings &Search,
                         const graph::UnitReport &Totals,
                         const Frontier &Work) {
  if (Mean <= static_cast<double>(Totals.Executions))
    Passes = 0;
  for (uint64_t Steps = 0; Steps < StepsPerRefinement && !Work.empty();) {
    if (Strata.empty())
      beginPass(Totals, Work);
    Steps += probe(Searcher, Search, Totals.Known);
    if (Strata.empty()) {
      Passes = std::min(Passes + 1, PassesRemembered);
      Mean += (ThisPass - Mean) / Passes;
    }
  }
  return Mean;
}

} // namespace fencepost::workers
