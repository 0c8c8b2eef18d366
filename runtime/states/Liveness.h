// Finds the fair endless runs of a state space, and counts overtaking.

#ifndef FENCEPOST_STATES_LIVENESS_H
#define FENCEPOST_STATES_LIVENESS_H

#include "states/Space.h"

namespace fencepost::states {

/// A failing run.
struct Counterexample {
  enum Shape : uint8_t { Failure, Deadlock, Livelock, Starvation };

  Shape Is = Failure;
  Path WayIn;
  Path Cycle; ///< Empty if nothing moves any more.
  ThreadId Starving = ThreadId::Main;
};

// Unless WithStale, no move of a cycle is Stale.

/// A deadlock in which threads spin, or else a livelock if that is wanted.
std::optional<Counterexample> findRunWithoutProgress(Space &, bool Livelock,
                                                     bool WithStale = false);
/// Whether findRunWithoutProgress would find one if weak fairness were all.
bool hasWeaklyFairStandstill(Space &, bool Livelock, bool WithStale);
std::optional<Counterexample> findStarvation(Space &, bool WithStale = false);
/// Whether any fair run without a Stale move, finite or endless, is not
/// dropped.
bool hasFairRun(Space &);
/// Result::Unbounded if there is no most. FromDoorway is false for a program
/// without that marker, which then counts from the non-critical section.
uint64_t countOvertaking(const Space &, bool FromDoorway, bool WithStale);

} // namespace fencepost::states

#endif
