// Probes units to estimate their size.

#include "workers/Estimate.h"

namespace fencepost::workers {

double estimateExecutions(const graph::Settings &Search, const Facts &Known,
                          const std::vector<graph::WorkUnit> &Units) {
  double Sum = 0;
  for (const graph::WorkUnit &Unit : Units)
    Sum += graph::explore(Search, Known, Unit, 1).Estimate;
  return Sum;
}

} // namespace fencepost::workers
