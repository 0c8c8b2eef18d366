// Looks far ahead of a breadth-first search, along a single path.

#ifndef FENCEPOST_STATES_DIVE_H
#define FENCEPOST_STATES_DIVE_H

#include "states/Machine.h"

namespace fencepost::states {

struct Dive {
  /// The moves that it made while several threads could move.
  uint64_t Length = 0;
  /// It was still reaching new states of its threads when it was stopped.
  bool GoesOn = false;
};

/// Lets the threads take turns from the start, and never returns to a state.
/// The one in slot Held moves only if no other can. The machine must be entered
/// again afterwards, since the path may end with a new fact.
Dive dive(Machine &, unsigned Held);

} // namespace fencepost::states

#endif
