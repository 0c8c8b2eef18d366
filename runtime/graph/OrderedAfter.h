// Ordered-before, the global order of a machine that runs out of order. It
// consists of coherence, from-read, reads-from between threads, and what the
// instructions and dependencies of a thread keep of its program order.

#ifndef FENCEPOST_GRAPH_ORDEREDAFTER_H
#define FENCEPOST_GRAPH_ORDEREDAFTER_H

#include "graph/IndexSet.h"

#include <vector>

namespace fencepost::graph {

/// The set of accesses that must take effect after some given ones. The read
/// and the write of an update are each a member on their own.
class OrderedAfter {
public:
  enum Half : uint8_t { Read = 1, Write = 2, Both = Read | Write };
  enum class Edges : uint8_t {
    All,
    /// Those that hold whatever the order of coherence is, and whatever the
    /// first access reads. So others do not read what that one writes.
    Causal
  };

  explicit OrderedAfter(const Graph &G) : G(G) {}

  /// Makes it the set of one half of an access, and all that is after that.
  void compute(EventId, Half, Edges);
  bool contains(EventId Id, Half Any) const { return halvesOf(Id) & Any; }
  /// Whether a write would be a member, if a thread made it next with this
  /// control dependency.
  bool containsNextWrite(ThreadIndex, Label Control);

  /// Whether the newest event lies on a cycle. An atomic block counts as one
  /// event.
  bool newestIsOnCycle();

private:
  /// What the members among a thread's events so far mean for its later ones.
  struct Sweep {
    int32_t From; ///< The position of the first member.
    bool HasRead = false, HasWrite = false, HasRelease = false;
    bool AllReads = false, AllWrites = false;
    bool HasBranched = false; ///< A member has given a control dependency.

    void pass(Barrier);
  };
  /// A later load of a cell is a member, until the thread writes there again.
  struct Forwarded {
    const Cell *Where;
    bool IfAcquired;
  };

  unsigned halvesOf(EventId Id) const {
    return Marks[raw(Id)] >> 2 == Round ? Marks[raw(Id)] & Both : 0;
  }
  void begin(Edges);
  void close();
  void reachPart(EventId, unsigned Halves);
  void reach(EventId, unsigned Halves);
  void reachAllFrom(ThreadIndex, int32_t Position);
  void followCommunication(EventId, unsigned Halves);
  Sweep sweep(ThreadIndex);
  void sweepAccess(EventId, Sweep &);
  bool dependsOnMember(ThreadIndex, Label, const Sweep &, bool OrPicks) const;
  bool leavesAndReturns(EventId First, EventId Last);

  const Graph &G;
  Edges Followed = Edges::All;
  EventId Origin = EventId::None; ///< Of compute.
  uint32_t Round = 0;
  std::vector<uint32_t>
      Marks; ///< The Round, above the halves that are members.
  std::vector<std::pair<EventId, unsigned>> Work;
  std::vector<Forwarded> Forwards;
  IndexSet Changed;
  /// Each thread's first member, and the position from which all are members.
  PerIndex<int32_t> FirstMember, AllFrom;
  EventId Inside =
      EventId::None; ///< Edges to here and beyond are not followed.
};

} // namespace fencepost::graph

#endif
