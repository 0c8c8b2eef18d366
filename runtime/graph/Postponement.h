// Which writes a postponed read has passed over, and which reads are worth
// postponing at all. docs/searches.md has an example.
//
// To postpone a read finds new executions only if some write to its cell comes
// later and does not have the read in its porf prefix. Take the first such
// write of any execution. Its porf prefix is still consistent if the read takes
// the newest write instead, so the search below that alternative comes to the
// same operation. There it marks the read.

#ifndef FENCEPOST_GRAPH_POSTPONEMENT_H
#define FENCEPOST_GRAPH_POSTPONEMENT_H

#include "graph/Symmetry.h"

namespace fencepost::graph {

inline bool overlaps(const Operation &Op, Address Cell, unsigned Size) {
  return Op.Kind <= OpKind::Update && Op.Cell < Cell + Size &&
         Cell < Op.Cell + Op.Size;
}

/// Whether a write to these bytes wakes a thread that is postponed at Op. A
/// reader of another size must wake too, to be found out.
inline bool wakes(const Operation &Op, Address Cell, unsigned Size) {
  return overlaps(Op, Cell, Size) || Op.Kind == OpKind::AtomicBegin;
}

class Postponement {
public:
  Postponement(Execution &X, const Symmetry &Groups)
      : X(X), G(X.G), Groups(Groups) {}

  /// With load buffering a read may take a write that has it in its porf
  /// prefix, as long as it does not happen before that.
  bool AllowsCycles = false;

  void addThread(ThreadIndex T) { Floors[T] = Others[T].Length = 0; }
  /// The thread's next operation passes over every write so far.
  void postpone(ThreadIndex);
  /// The thread's next operation may read only writes from this event on.
  EventId floorOf(ThreadIndex) const;
  void setFloor(ThreadIndex, EventId);
  /// What floorOf gave for the operation that became this event.
  EventId floorAt(EventId Id) const { return Notes[Id].Floor; }
  /// Precedes each event of a thread.
  void noteNextEvent(ThreadIndex T) { Notes[G.end()].Floor = floorOf(T); }
  /// A postponed atomic block must read one of the writes that it waited for.
  bool blockReadsNewWrite(const Event &End) const;

  /// The thread's next operation, a load, waits for writes to this cell too.
  void awaitAlso(ThreadIndex, Cell &);
  /// That cell or null, for the operation after so many events of the thread.
  Cell *alsoAwaitedBy(ThreadIndex T, int32_t Length) const {
    return Others[T].Length == uint64_t(Length) + 1 ? Others[T].Awaited
                                                    : nullptr;
  }
  /// Lets the writes to that cell mark the load, once it is an event.
  void addAwaiter(EventId Load, Cell &);
  /// Whether a write to a cell wakes a thread that is postponed.
  bool isWokenBy(ThreadIndex T, const Cell &Written) const {
    return wakes(X.next(T), Written.At, Written.Size) ||
           (Others[T].Awaited == &Written && alsoAwaitedBy(T, G.length(T)));
  }

  /// Whether the read that has this number, in whichever alternative, might
  /// also read a write that is added after it.
  bool &isNeeded(EventId Read) { return Notes[Read].IsNeeded; }
  /// Marks the reads of a cell that could take the write of the thread's next
  /// operation. Oldest is the oldest write that this may follow. It is None for
  /// a part of a split access, which is taken to write.
  void markReadsOf(ThreadIndex, const Cell &, EventId Oldest);
  /// For an atomic block, whose writes are not known until it has run.
  void markAllReads(ThreadIndex);

private:
  struct Note {
    EventId Floor; ///< Its thread's, when the event was added.
    EventId EarlierAwaiter;
    bool IsNeeded;
  };
  /// On the trail. Length is one more than the thread's, or zero.
  struct OtherCell {
    Cell *Awaited;
    uint64_t Length;
  };

  /// What a write by the thread now could not be read by.
  const int32_t *prefixOf(ThreadIndex) const;
  bool couldWriteBefore(EventId Read, ThreadIndex, const Cell &, EventId Floor,
                        EventId Oldest);

  Execution &X;
  Graph &G;
  const Symmetry &Groups;
  /// On the trail: the thread's length when it was last postponed, and above
  /// that its floor.
  PerIndex<uint64_t> Floors{};
  PerIndex<OtherCell> Others{};
  PerEvent<Note> Notes;
};

} // namespace fencepost::graph

#endif
