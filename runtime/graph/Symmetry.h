// Symmetry reduction (compare Spore: Kokologiannakis, Marmanis and Vafeiadis,
// PLDI 2024).
//
// Threads that are created in a row with one routine and argument are
// symmetric. While two have done the same they are *matched*: their futures can
// be swapped, so only the earlier one may move first.
//
// That holds only if nothing tells them apart. The search watches for whatever
// might, and then starts again without the reduction.

#ifndef FENCEPOST_GRAPH_SYMMETRY_H
#define FENCEPOST_GRAPH_SYMMETRY_H

#include "graph/Execution.h"

namespace fencepost::graph {

class Symmetry {
public:
  explicit Symmetry(Execution &X) : X(X), G(X.G) {}

  /// A search has already watched the joins of the path that a replay follows.
  void reset(bool Wanted, bool Replays) {
    IsOn = Wanted;
    WatchesJoins = !Replays;
  }
  bool isOn() const { return IsOn; }
  /// Whether the execution has symmetric threads. If not, none of the functions
  /// below need be called but the first two.
  bool applies() const { return AnySymmetric; }

  void addMainThread() { Members[ThreadIndex{0}] = {}; }
  /// Follows the event that creates a thread, before either thread runs on.
  void addThread(ThreadIndex Child, EventId Create);

  /// The thread created just before, if this one is still matched with it.
  ThreadIndex matchOf(ThreadIndex T) const {
    return Members[T].IsMatched ? Members[T].Previous : ThreadIndex::None;
  }
  /// The thread created just after, if it is still matched with this one.
  ThreadIndex followerOf(ThreadIndex) const;
  /// Whether the thread must wait until its match has moved.
  bool mustFollow(ThreadIndex T) const {
    return Members[T].IsMatched && G.length(Members[T].Previous) <= G.length(T);
  }

  // Each of these returns whether the threads are still interchangeable.

  /// Follows a new event, which took this variant.
  bool survivesEvent(ThreadIndex, EventId, uint32_t Variant);
  /// Follows a thread's run to its next operation.
  bool survivesStep(ThreadIndex);
  /// For an execution that ends while threads may be left joining.
  bool survivesLeaf() const;

private:
  /// The words of eight bytes are on the trail.
  struct Member {
    ThreadIndex Previous = ThreadIndex::None; ///< In its group.
    ThreadIndex First = ThreadIndex::None;    ///< Of its group, if not itself.
    uint64_t IsMatched = 0;                   ///< With Previous.
    uint64_t GroupSize = 0;                   ///< If it is the first.
    /// While it joins a group: how many are left, and the group's first.
    uint64_t JoinsLeft = 0, JoinedGroup = 0;
    Operation Origin; ///< The Create that made it.
  };

  bool isSymmetric(ThreadIndex T) const {
    return Members[T].Previous != ThreadIndex::None || Members[T].GroupSize;
  }
  bool doesAsItsMatch(EventId) const;
  bool joinsWholeGroup(ThreadIndex, const Event &);
  bool hasWholeGroups(Value JoinSet) const;

  Execution &X;
  Graph &G;
  PerIndex<Member> Members;
  PerEvent<uint32_t> Variants;
  uint64_t AnySymmetric = 0; ///< On the trail.
  bool IsOn = false, WatchesJoins = true;
};

} // namespace fencepost::graph

#endif
