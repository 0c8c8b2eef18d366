// The axioms that sc, tso and pso share. A list of events is allowed if there
// is one order in which they all take effect in memory.

#include "model/StoreBuffers.h"

#include "model/Relation.h"

#include <algorithm>
#include <set>

namespace fencepost::model {
namespace {

/// Whether the machine orders the two events that are marked Unordered: a chain
/// of reads-from leads to the second from a write that cannot pass the first.
bool ordersMarkedPair(const ModelDefinition &Machine, const EventList &Events) {
  auto First = std::ranges::find_if(Events, &Event::Unordered);
  if (First == Events.end())
    return false;
  const bool StoresStayInOrder =
      Machine.GuaranteesOf({Action::Store, Order::Plain}).Releases;
  std::set<unsigned> Informed; // The threads whose next events follow First.
  std::vector<bool> FollowsFirst(Events.size());
  for (auto E = First + 1; E != Events.end(); ++E) {
    const bool IsOwn = E->Thread == First->Thread;
    const bool OwnRelease = IsOwn && Machine.GuaranteesOf(*E).Releases;
    for (int Link : {E->Source, E->After})
      if (!IsOwn && Link != Event::None && FollowsFirst[Link])
        Informed.insert(E->Thread);
    if (OwnRelease && (StoresStayInOrder || E->Drains || E->isFence()))
      Informed.insert(E->Thread);
    if (E->Unordered)
      return Informed.contains(E->Thread);
    FollowsFirst[E - Events.begin()] =
        OwnRelease || Informed.contains(E->Thread);
  }
  return false;
}

} // namespace

bool allowedByStoreBuffers(const ModelDefinition &Machine,
                           const EventList &Events) {
  if (ordersMarkedPair(Machine, Events))
    return false;
  std::vector<Guarantees> Ordered;
  Ordered.reserve(Events.size());
  for (const Event &E : Events) {
    Guarantees &Own = Ordered.emplace_back(Machine.GuaranteesOf(E));
    // A release fence queues in the buffer, between the stores that it orders.
    if (Machine.HasStoreBuffers && E.isFence() && !E.Drains &&
        releases(E.Ordering))
      Own.Buffered = true;
  }
  // Whether the later of two events of a thread cannot pass the earlier.
  auto KeepsOrder = [&](size_t Earlier, size_t Later) {
    if (!Ordered[Earlier].Buffered || Events[Later].Drains)
      return true;
    return Ordered[Later].Buffered &&
           (Events[Earlier].isFence() || Ordered[Later].Releases);
  };
  auto TakesEffectBefore = [&](size_t From, size_t To) {
    const Event &A = Events[From];
    const Event &B = Events[To];
    if (From < To && A.Thread == B.Thread && KeepsOrder(From, To))
      return true;
    if (B.After == static_cast<int>(From))
      return true;
    if (!sameCell(A, B))
      return false;
    if (B.writes())
      return A.Rank < B.Rank;
    // A thread may read its own store while that is still in the buffer.
    return B.Source == static_cast<int>(From) && A.Thread != B.Thread;
  };
  return Relation::where(Events.size(), TakesEffectBefore).isAcyclic();
}

} // namespace fencepost::model
