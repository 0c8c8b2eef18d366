// Consistency under RC11 (Lahav, Vafeiadis, Kang, Hur and Dreyer, PLDI 2017).
// Coherence and atomicity hold by the way that events are added, and so does
// the absence of cycles in program order and reads-from. That leaves the axiom
// of seq_cst.

#ifndef FENCEPOST_GRAPH_RC11_H
#define FENCEPOST_GRAPH_RC11_H

#include "graph/Consistency.h"
#include "graph/Psc.h"

namespace fencepost::graph {

class Rc11Rules final : public Consistency {
public:
  explicit Rc11Rules(Graph &G) : G(G) {}

  bool synchronisesAlways() const override { return false; }
  void synchronise(EventId) override;
  Outlook judgeOlder(const Candidate &) override;
  bool allowsNewest() override { return !Psc.hasCycle(G); }
  bool keepsNewestWhole() override {
    return !Around.newestIsOnCycle(G, Preserved::AcrossScFences);
  }

private:
  void acquireEarlierReads(EventId Fence);

  Graph &G;
  ScOrder Psc;
  Successors Later; ///< Under sc, of the writes that a candidate would precede.
  Successors Around; ///< Of the newest event.
};

} // namespace fencepost::graph

#endif
