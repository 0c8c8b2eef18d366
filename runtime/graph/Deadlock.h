// Judges an execution in which no thread can move.
//
// Most such executions with a waiting thread are no deadlock: the thread waits
// only because the search made it read an old value, or pass over a good one.
// So a deadlock is shown by running each waiter through a fresh round on the
// newest values.

#ifndef FENCEPOST_GRAPH_DEADLOCK_H
#define FENCEPOST_GRAPH_DEADLOCK_H

#include "graph/Builder.h"

namespace fencepost::graph {

/// What an execution is once no thread can move.
enum class Leaf : uint8_t {
  Complete,
  Bounded, ///< A loop was cut.
  /// A read was postponed for a write that never came, a waiting loop would go
  /// on with newer values, the execution is in doubt, or a thread dropped the
  /// execution.
  DeadEnd,
  Deadlock,
  Stopped ///< See Execution::Why.
};

class DeadlockCheck {
public:
  explicit DeadlockCheck(Builder &B) : B(B), X(B.X), G(B.X.G) {}

  /// The fresh rounds stay in the execution.
  Leaf judge();

private:
  /// Checks the assumptions that only a whole execution can break.
  std::optional<Fact> brokenAssumption() const;
  /// If so, the search is to start again.
  bool breaksAssumption();
  bool readsNewestValues(ThreadIndex, int32_t From) const;
  bool mightBeStuck(ThreadIndex);
  StepResult staysStuck(ThreadIndex);

  Builder &B;
  Execution &X;
  const Graph &G;
};

} // namespace fencepost::graph

#endif
