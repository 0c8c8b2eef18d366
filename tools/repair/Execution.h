// Decides whether a failing execution is still possible with other orders.
//
// This only steers the search for a repair. No verdict rests on it: whatever it
// suggests is then explored in full.

#ifndef FENCEPOST_REPAIR_EXECUTION_H
#define FENCEPOST_REPAIR_EXECUTION_H

#include "repair/Strength.h"
#include "trace/Result.h"

#include <map>

namespace fencepost::repair {

/// Orders by site index, in place of those that the sites have.
using Overrides = std::map<unsigned, Strength>;

class Execution {
public:
  /// Nothing for a violation that is more than a finite graph: an endless
  /// cycle, accesses of mixed size, or a trace that is too long to be worth it.
  static std::optional<Execution> from(const Result &Violation);

  /// Whether the model allows the execution, and it still fails.
  bool survives(const Overrides &) const;

  struct Event {
    StepKind Kind = StepKind::Fence;
    unsigned Thread = 0;
    Order Ordering = Order::Relaxed;
    int SiteIndex = Step::None;
    /// Null unless the model decides what this access reads or overwrites.
    Address Cell = Address::Null;
    /// Grows along the cell's extended coherence order. A read is one above the
    /// write that it saw.
    uint64_t Rank = 0;
    int Source = Step::None;
    /// An event that this one follows on any model, such as its thread's
    /// creation.
    int After = Step::None;
    bool FailedExchange = false;
    /// It waits until its thread's earlier stores have reached memory.
    bool Drains = false;
    /// One of two events whose failure is that neither precedes the other.
    bool Unordered = false;
  };

private:
  Model MemoryModel = Model::SC;
  std::vector<Event> Events;
};

} // namespace fencepost::repair

#endif
