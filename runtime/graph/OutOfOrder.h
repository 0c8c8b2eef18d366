// Consistency under arm and riscv: ordered-before has no cycle. The two differ
// only in the Constraint that each event has.

#ifndef FENCEPOST_GRAPH_OUTOFORDER_H
#define FENCEPOST_GRAPH_OUTOFORDER_H

#include "graph/Consistency.h"
#include "graph/GlobalOrder.h"
#include "graph/OrderedAfter.h"

namespace fencepost::graph {

class OutOfOrderRules final : public Consistency {
public:
  explicit OutOfOrderRules(Graph &G) : G(G) {}

  bool synchronisesAlways() const override { return false; }
  void synchronise(EventId) override;
  Outlook judgeOlder(const Candidate &) override;
  bool allowsNewest() override { return keepsNewestWhole(); }
  bool keepsNewestWhole() override { return !Around.newestIsOnCycle(); }

private:
  void addViewOf(EventId Read, int32_t *Into) const;
  void acquireEarlierReads(EventId, int32_t *Into) const;
  void setReleaseView(EventId);

  Graph &G;
  Successors Later; ///< Under sc, of the writes that a candidate would precede.
  OrderedAfter Around{G};
};

} // namespace fencepost::graph

#endif
