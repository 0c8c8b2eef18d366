// Guesses how many executions a graph search will have in the end.

#ifndef FENCEPOST_WORKERS_ESTIMATE_H
#define FENCEPOST_WORKERS_ESTIMATE_H

#include "workers/Frontier.h"

namespace fencepost::workers {

/// Chen's stratified sampling (SIAM J. Computing, 1992) over the tree of units,
/// with strata by depth. A pass probes one unit of the shallowest
/// stratum for all of that stratum, and files what remains of it in turn.
/// Nothing that a probe finds enters the search.
class Estimator {
public:
  /// Probes for a fixed number of steps. Gives zero until a pass is complete.
  double refine(graph::Explorer &, const graph::Settings &,
                const graph::UnitReport &Totals, const Frontier &);

private:
  struct Stratum {
    graph::WorkUnit Sample;
    double Units = 0; ///< How many it stands for.
    /// How many nodes each node of the sample's prefix stands for.
    std::vector<double> Weights;
  };

  void beginPass(const graph::UnitReport &Totals, const Frontier &);
  void file(const graph::WorkUnit &, const Stratum &FoundBy);
  /// Gives the steps that it took.
  uint64_t probe(graph::Explorer &, const graph::Settings &, const Facts &);

  /// By depth, and by the number of postponements on the way.
  std::map<std::pair<size_t, size_t>, Stratum> Strata;
  std::set<graph::WorkUnit> Issued;
  double ThisPass = 0;
  double Mean = 0;
  unsigned Passes = 0;
  uint64_t Draws = 0;
};

} // namespace fencepost::workers

#endif
