// Symmetry reduction, one state at a time (compare Emerson, Jha and Peled,
// TACAS 1997).
//
// Two threads are *matched* in a state if they have the same place, values and
// views, and memory names neither. To swap them leaves the state as it is, so
// each move of the later one leads to the mirror image of a move of the
// earlier, its *leader*, and is left out.
//
// That holds only if nothing ever tells the two apart, and if they are joined
// together or not at all. It keeps every failure, and every run that is weakly
// fair, but not their paths. So it can only prove: for any other answer the
// search starts again without it.

#ifndef FENCEPOST_STATES_SYMMETRY_H
#define FENCEPOST_STATES_SYMMETRY_H

#include "states/Machine.h"

namespace fencepost::states {

/// By slot: the slot of its leader, or zero.
using Leaders = std::array<uint8_t, MaxThreads + 1>;

class Symmetry {
public:
  explicit Symmetry(Machine &Rules) : Rules(Rules) {}

  /// For a state with these StateFlags. Valid until the next call.
  const Leaders &leadersOf(const State &, uint8_t Flags);
  /// For the last state that was asked about: makes its Note hold whichever of
  /// the matched threads is which. Returns whether that has changed it.
  bool makeSymmetric(State &) const;
  /// The threads that have been matched with any other.
  const ThreadMask &matched() const { return Matched; }
  /// Whether the search has left out a move, or made several joins as one.
  bool wasUsed() const;
  /// Whether threads that were matched have since been told apart.
  bool isBroken() const;

private:
  Machine &Rules;
  Leaders Found{};
  ThreadMask Matched;
  PerThread<ThreadMask> Followers{};
};

} // namespace fencepost::states

#endif
