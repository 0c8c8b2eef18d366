// What the machines that run a thread's steps out of order have in common.

#ifndef FENCEPOST_MODEL_OUTOFORDER_H
#define FENCEPOST_MODEL_OUTOFORDER_H

#include "model/Event.h"

#include <array>

namespace fencepost::model {

/// A seq_cst load stays after a release store on them, which on tso it does
/// not.
inline constexpr std::array OnlySc{Model::SC};

constexpr bool heedsEveryFence(Order O) { return O > Order::Relaxed; }
/// Both orders of a compare-exchange go into one instruction.
constexpr bool readAcquires(Action A) {
  return A.Kind != Action::Store &&
         (acquires(A.Ordering) || acquires(A.OtherOrdering));
}
constexpr bool writeReleases(Action A) {
  return A.Kind != Action::Load && releases(A.Ordering);
}

/// A library's update is taken for an exclusive pair, the weakest that it may
/// be.
Instruction exclusivePairFor(Action);
Guarantees guaranteesOf(const Instruction &, Action::Form);
/// Whether ordered-before is acyclic (Pulte, Flur, Deacon, French, Sarkar and
/// Sewell, POPL 2018).
bool allowedOutOfOrder(const ModelDefinition &Machine, const EventList &);

} // namespace fencepost::model

#endif
