// Consistency under sc, tso and pso: the global order has no cycle (Alglave,
// Maranget and Tautschnig, TOPLAS 2014).

#ifndef FENCEPOST_GRAPH_HARDWARE_H
#define FENCEPOST_GRAPH_HARDWARE_H

#include "graph/Consistency.h"
#include "graph/GlobalOrder.h"

namespace fencepost::graph {

class HardwareRules final : public Consistency {
public:
  HardwareRules(Graph &G, Preserved Kept) : G(G), Kept(Kept) {}

  bool synchronisesAlways() const override {
    return Kept != Preserved::LoadsAndReleases;
  }
  void synchronise(EventId) override;
  Outlook judgeOlder(const Candidate &) override;
  bool allowsNewest() override { return keepsNewestWhole(); }
  bool keepsNewestWhole() override { return !Around.newestIsOnCycle(G, Kept); }

private:
  void setReleaseView(EventId);
  [[gnu::noinline]] void synchronisePart(EventId);

  Graph &G;
  Preserved Kept;
  Successors Later;  ///< Of the writes that a candidate would come before.
  Successors Around; ///< Of the newest event.
};

} // namespace fencepost::graph

#endif
