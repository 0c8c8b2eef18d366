// Probes a few units, and lets each stand for others like it.

#include "workers/Estimate.h"

#include "workers/Bits.h"

#include <algorithm>

namespace fencepost::workers {
namespace {

constexpr uint64_t StepsPerRefinement = 100'000;
constexpr uint64_t StepsPerProbe = 1;
/// Older passes fade from the mean, as they had more left to guess.
constexpr unsigned PassesRemembered = 64;

} // namespace

void Estimator::file(const graph::WorkUnit &Unit, double Units) {
  Stratum &Level = Strata[Unit.Prefix.size()];
  Level.Units += Units;
  double Chance = static_cast<double>(hashOf(std::to_string(++Draws))) / 0x1p64;
  if (Chance * Level.Units <= Units)
    Level.Sample = Unit;
}

uint64_t Estimator::probe(const graph::Settings &Search, const Facts &Known) {
  Stratum Level = std::move(Strata.begin()->second);
  Strata.erase(Strata.begin());
  graph::UnitReport Report =
      graph::explore(Search, Known, Level.Sample, StepsPerProbe);
  ThisPass += Level.Units * static_cast<double>(Report.Executions);
  for (const graph::WorkUnit &Unit : Report.Remaining)
    file(Unit, Level.Units);
  // Those on the sample's own prefix are shared with other units.
  for (const graph::WorkUnit &Unit : Report.Postponed)
    if (Unit.Prefix.size() > Level.Sample.Prefix.size())
      file(Unit, Level.Units);
  return std::max<uint64_t>(Report.Steps, 1);
}

double Estimator::refine(const graph::Settings &Search,
                         const graph::UnitReport &Totals,
                         const Frontier &Work) {
  for (uint64_t Steps = 0; Steps < StepsPerRefinement && !Work.empty();) {
    if (Strata.empty()) {
      ThisPass = static_cast<double>(Totals.Executions);
      for (const graph::WorkUnit &Unit : Work.outstanding())
        file(Unit, 1);
    }
    Steps += probe(Search, Totals.Known);
    if (Strata.empty()) {
      Passes = std::min(Passes + 1, PassesRemembered);
      Mean += (ThisPass - Mean) / Passes;
    }
  }
  return Mean;
}

} // namespace fencepost::workers
