// The graph search's settings, units and reports, as bits.

#ifndef FENCEPOST_WORKERS_MESSAGES_H
#define FENCEPOST_WORKERS_MESSAGES_H

#include "graph/Units.h"
#include "workers/Bits.h"

namespace fencepost::workers {

/// The arguments of one call of graph::Explorer::explore.
struct Assignment {
  graph::Settings Search;
  Facts Known;
  graph::WorkUnit Unit;
  uint64_t Budget = 0;
};

void put(BitWriter &, const graph::Settings &);
void put(BitWriter &, const std::vector<graph::WorkUnit> &);
void put(BitWriter &, const graph::UnitReport &);
void put(BitWriter &, const Assignment &);

graph::Settings readSettings(BitReader &);
std::vector<graph::WorkUnit> readUnits(BitReader &);
graph::UnitReport readReport(BitReader &);
/// As version 1 of the checkpoint has it.
graph::UnitReport readFirstEditionReport(BitReader &);
Assignment readAssignment(BitReader &);

} // namespace fencepost::workers

#endif
