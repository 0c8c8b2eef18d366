// Threads that are created in a row with one routine and argument are twins.
// While two have done the same, their futures can be swapped, so the search
// lets only the earlier one move first (compare Spore: Kokologiannakis,
// Marmanis and Vafeiadis, PLDI 2024).
//
// That holds only if nothing tells them apart. The search watches for whatever
// might, and then starts again without twins.

#include "graph/Execution.h"

#include <utility>

namespace fencepost::graph {

void Execution::pairWithTwin(LaneId Child, EventId Create) {
  const Event &E = G[Create];
  const Event &Before = G[G.at(E.Lane, E.Index - 1)];
  if (E.Index == 1 || Before.Kind != EventKind::Create)
    return;
  auto Elder = static_cast<LaneId>(Before.Val);
  Lane &Old = lane(Elder), &New = lane(Child);
  if (raw(Elder) + 1 != raw(Child) || G.length(Elder) != 0 ||
      Old.Origin.Cell != New.Origin.Cell || Old.Origin.B != New.Origin.B ||
      Old.Runs->Entry != New.Runs->Entry || TheSymmetry.Distinct[Old.Runs->Id])
    return;

  Trail &Undo = TheMemory.Undo;
  New.Leader = Elder;
  New.FirstTwin = Old.Leader == LaneId::None ? Elder : Old.FirstTwin;
  New.Tied = true;
  Lane &First = lane(New.FirstTwin);
  Undo.set(First.Twins, std::max<uint64_t>(First.Twins, 1) + 1);
  Undo.set(AnyTwins, uint64_t{1});
  Undo.set(TheSymmetry.HasTwins[lane(E.Lane).Runs->Id], uint64_t{1});
  G.startFrom(Child, G.at(Elder, 0));
}

bool Execution::isTwin(LaneId L) const {
  return Lanes[raw(L)].Leader != LaneId::None || Lanes[raw(L)].Twins;
}

/// The next twin, if it is still tied to this one.
LaneId Execution::followerOf(LaneId L) const {
  unsigned Next = raw(L) + 1;
  return Next < G.lanes() && Lanes[Next].Tied ? static_cast<LaneId>(Next)
                                              : LaneId::None;
}

bool Execution::mustFollow(LaneId L) const {
  const Lane &Own = Lanes[raw(L)];
  return Own.Tied && G.length(Own.Leader) <= G.length(L);
}

bool Execution::trackTwins(LaneId L, EventId Id) {
  const Event &E = G[Id];
  Lane &Own = lane(L);
  Trail &Undo = TheMemory.Undo;
  if (E.Kind == EventKind::Create && isTwin(L))
    return false;

  LaneId Follower = followerOf(L);
  Notes[raw(Id)].Symmetric = Own.Tied || Follower != LaneId::None;
  if (Own.Tied) {
    EventId Led = G.at(Own.Leader, std::min(E.Index, G.length(Own.Leader)));
    auto SourceOf = [this](EventId Part) { return G[Part].Source; };
    if (E.Writes || G[Led].Writes || G[Led].Index != E.Index ||
        !std::ranges::equal(G.partsOf(Id), G.partsOf(Led), {}, SourceOf,
                            SourceOf) ||
        E.Block != EventId::None ||
        Notes[raw(Id)].Variant != Notes[raw(Led)].Variant)
      Undo.set(Own.Tied, uint64_t{0});
  }
  if (Follower != LaneId::None && Now.Following.contains(Follower)) {
    Now.Following.erase(Follower);
    classify(Follower);
  }

  // Twins must be joined by one thread, which does nothing else meanwhile.
  auto Joined = static_cast<LaneId>(E.Val);
  if (E.Kind != EventKind::Join || !isTwin(Joined))
    return !Own.Owed;
  LaneId First =
      lane(Joined).Leader == LaneId::None ? Joined : lane(Joined).FirstTwin;
  if (!Own.Owed) {
    Undo.set(Own.Joins, uint64_t{raw(First)});
    Undo.set(Own.Owed, lane(First).Twins);
  }
  Undo.set(Own.Owed, Own.Owed - 1);
  return Own.Joins == raw(First);
}

bool Execution::twinsSurviveStep(LaneId L) {
  const Lane &Own = lane(L);
  if (Own.Owed && (TheTurn.MetOthers || next(L).Kind != OpKind::Join))
    return false;
  if (!std::exchange(TheSymmetry.Changed, false))
    return true;
  for (unsigned I = 0; I < G.lanes(); ++I)
    if (isTwin(static_cast<LaneId>(I)) &&
        TheSymmetry.Distinct[Lanes[I].Runs->Id])
      return false;
  return true;
}

/// A thread that waits in vain for one twin would have gone on with another.
bool Execution::twinsSurviveLeaf() const {
  for (LaneId Joiner : Now.Joining) {
    LaneId Awaited = laneOf(next(Joiner).A);
    if (Awaited != LaneId::None && isTwin(Awaited))
      return false;
  }
  return true;
}

} // namespace fencepost::graph
