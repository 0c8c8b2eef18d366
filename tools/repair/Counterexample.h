// Decides whether a failing execution is still possible with other orders.
//
// This only steers the search for a repair. No verdict rests on it: whatever it
// suggests is then explored in full.

#ifndef FENCEPOST_REPAIR_COUNTEREXAMPLE_H
#define FENCEPOST_REPAIR_COUNTEREXAMPLE_H

#include "model/Event.h"
#include "repair/Strength.h"
#include "trace/Result.h"

#include <map>

namespace fencepost::repair {

/// Orders by site index, in place of those that the sites have.
using Overrides = std::map<unsigned, Strength>;

class Counterexample {
public:
  /// Nothing for a violation that is more than a finite graph: an endless
  /// cycle, accesses of mixed size, or a trace that is too long to be worth it.
  static std::optional<Counterexample> from(const Result &Violation);

  /// Whether the model allows the execution with these orders, and it still
  /// fails. A fence that is given an order counts only for what that order
  /// promises on every machine.
  bool survives(const Overrides &) const;
  /// Whether these orders remove the execution only because a fence does more
  /// on this machine than its order promises, as a release fence does on Arm.
  bool isRemovedByLuck(const Overrides &) const;

private:
  /// Which of the overrides gives an event its order.
  struct Origin {
    int SiteIndex = Step::None;
    bool FailedExchange = false;
  };

  model::EventList eventsWith(const Overrides &) const;

  Model MemoryModel = Model::SC;
  model::EventList Events;
  std::vector<Origin> Origins; ///< One for each of Events.
};

} // namespace fencepost::repair

#endif
