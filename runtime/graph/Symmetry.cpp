// Finds symmetric threads, and watches for whatever tells them apart.

#include "graph/Symmetry.h"

#include <utility>

namespace fencepost::graph {

void Symmetry::addThread(ThreadIndex Child, EventId Create) {
  const Event &E = G[Create];
  Member &New = Members[Child];
  New = {.Origin = X.next(E.Thread)};
  const Event &Before = G[G.previous(E)];
  if (!IsOn || E.Position == 1 || Before.Kind != EventKind::Create)
    return;
  auto Elder = static_cast<ThreadIndex>(Before.Val);
  const Member &Old = Members[Elder];
  Distinctions &Told = X.Subject.Symmetry;
  if (raw(Elder) + 1 != raw(Child) || G.length(Elder) != 0 ||
      Old.Origin.Cell != New.Origin.Cell || Old.Origin.B != New.Origin.B ||
      X.thread(Elder).Entry != X.thread(Child).Entry ||
      Told.IsDistinct[X.thread(Elder).Id])
    return;

  Trail &Undo = X.Subject.Undo;
  New.Previous = Elder;
  New.First = Old.Previous == ThreadIndex::None ? Elder : Old.First;
  New.IsMatched = true;
  uint64_t &Size = Members[New.First].GroupSize;
  Undo.set(Size, std::max<uint64_t>(Size, 1) + 1);
  Undo.set(AnySymmetric, uint64_t{1});
  Undo.set(Told.HasSymmetricChildren[X.thread(E.Thread).Id], uint64_t{1});
  G.startFrom(Child, G.at(Elder, 0));
}

ThreadIndex Symmetry::followerOf(ThreadIndex T) const {
  auto Next = static_cast<ThreadIndex>(raw(T) + 1);
  return raw(Next) < G.threads() && Members[Next].IsMatched ? Next
                                                            : ThreadIndex::None;
}

/// Two writes differ by their place in coherence order, and so do two blocks.
bool Symmetry::doesAsItsMatch(EventId Id) const {
  const Event &E = G[Id];
  ThreadIndex Match = Members[E.Thread].Previous;
  EventId Other = G.at(Match, std::min(E.Position, G.length(Match)));
  auto SourceOf = [this](EventId Part) { return G[Part].Source; };
  return !E.Writes && !G[Other].Writes && G[Other].Position == E.Position &&
         std::ranges::equal(G.partsOf(Id), G.partsOf(Other), {}, SourceOf,
                            SourceOf) &&
         E.Block == EventId::None && Variants[Id] == Variants[Other];
}

bool Symmetry::hasWholeGroups(Value JoinSet) const {
  auto Has = [&](ThreadIndex T) -> bool {
    return JoinSet & joinBit(X.thread(T).Id);
  };
  for (unsigned I = 0; I < G.threads(); ++I)
    if (auto Each = static_cast<ThreadIndex>(I);
        Members[Each].Previous != ThreadIndex::None &&
        Has(Each) != Has(Members[Each].Previous))
      return false;
  return true;
}

/// A group must be joined by one thread, which does nothing else meanwhile.
bool Symmetry::joinsWholeGroup(ThreadIndex T, const Event &E) {
  Member &Own = Members[T];
  auto Joined = static_cast<ThreadIndex>(E.Val);
  if (E.Kind != EventKind::Join || !isSymmetric(Joined) || X.next(T).B ||
      !WatchesJoins)
    return !Own.JoinsLeft;
  ThreadIndex First = Members[Joined].Previous == ThreadIndex::None
                          ? Joined
                          : Members[Joined].First;
  Trail &Undo = X.Subject.Undo;
  if (!Own.JoinsLeft) {
    Undo.set(Own.JoinedGroup, uint64_t{raw(First)});
    Undo.set(Own.JoinsLeft, Members[First].GroupSize);
  }
  Undo.set(Own.JoinsLeft, Own.JoinsLeft - 1);
  return Own.JoinedGroup == raw(First);
}

bool Symmetry::survivesEvent(ThreadIndex T, EventId Id, uint32_t Variant) {
  Event &E = G[Id];
  Member &Own = Members[T];
  if (E.Kind == EventKind::Create && isSymmetric(T))
    return false;
  Variants[Id] = Variant;
  E.Symmetric = Own.IsMatched || followerOf(T) != ThreadIndex::None;
  if (Own.IsMatched && !doesAsItsMatch(Id))
    X.Subject.Undo.set(Own.IsMatched, uint64_t{0});
  return joinsWholeGroup(T, E);
}

bool Symmetry::survivesStep(ThreadIndex T) {
  if (Members[T].JoinsLeft &&
      (X.Subject.Step.MetOthers || X.next(T).Kind != OpKind::Join))
    return false;
  if (const Operation &Op = X.next(T);
      Op.Kind == OpKind::Join && Op.B && !hasWholeGroups(Op.B))
    return false;
  Distinctions &Told = X.Subject.Symmetry;
  if (!std::exchange(Told.Changed, false))
    return true;
  for (unsigned I = 0; I < G.threads(); ++I)
    if (auto Each = static_cast<ThreadIndex>(I);
        isSymmetric(Each) && Told.IsDistinct[X.thread(Each).Id])
      return false;
  return true;
}

// A thread that waits in vain to join one of a group might have gone on, had
// that been another.
bool Symmetry::survivesLeaf() const {
  for (ThreadIndex Joiner : X.Ready.Joining) {
    ThreadIndex Awaited = X.indexOf(X.next(Joiner).A);
    if (Awaited != ThreadIndex::None && isSymmetric(Awaited) &&
        !X.next(Joiner).B && WatchesJoins)
      return false;
  }
  return true;
}

} // namespace fencepost::graph
