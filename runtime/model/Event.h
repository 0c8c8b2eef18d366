// An execution as the axioms of a memory model read it: a list of events.

#ifndef FENCEPOST_MODEL_EVENT_H
#define FENCEPOST_MODEL_EVENT_H

#include "model/Model.h"

namespace fencepost::model {

/// Events name each other by their index in the list. Each stands after its
/// thread's earlier events and its After. It stands after its Source too,
/// unless the model runsOutOfOrder.
struct Event : Action {
  static constexpr int None = -1;

  unsigned Thread = 0;
  /// Null unless the model decides what this access reads or overwrites. Two
  /// cells are the same or do not overlap.
  Address Cell = Address::Null;
  /// Grows along the cell's extended coherence order; see placeInCoherence.
  uint64_t Rank = 0;
  /// The write that this event reads, or None for the cell's initial value.
  int Source = None;
  /// An event that this one follows on any model, such as the creation of its
  /// thread.
  int After = None;
  /// Marks the two events of a race: the list claims that neither is ordered
  /// before the other.
  bool Unordered = false;
  std::vector<Dependency> Needs;
  /// Of a fence, if the model runsOutOfOrder: the most that it is trusted with.
  Barrier Trusted = FullBarrier;

  bool reads() const { return Kind == Load || Kind == Update; }
  bool writes() const { return Kind == Store || Kind == Update; }
  bool isFence() const { return Kind == Fence; }
};

using EventList = std::vector<Event>;

inline bool sameCell(const Event &A, const Event &B) {
  return A.Cell != Address::Null && A.Cell == B.Cell;
}

/// Sets the Rank of an access. A write goes by Coherence, which orders the
/// writes to its cell. A load lies between its source and the next write, so
/// its source in Events must have been placed.
inline void placeInCoherence(Event &Access, unsigned Coherence,
                             const EventList &Events) {
  if (Access.writes())
    Access.Rank = 2 * (uint64_t{Coherence} + 1);
  else if (Access.Source == Event::None)
    Access.Rank = 1;
  else
    Access.Rank = Events[Access.Source].Rank + 1;
}

} // namespace fencepost::model

#endif
