// Searches psc for a cycle, where
//
//   scb = sb | sb|other;hb;sb|other | hb|same | mo | rb
//   psc = ([Esc] | [Fsc];hb?) ; scb ; ([Esc] | hb?;[Fsc])
//       | [Fsc] ; (hb | hb;eco;hb) ; [Fsc]

#include "graph/Psc.h"

#include <algorithm>
#include <utility>

namespace fencepost::graph {

bool ScOrder::happensBefore(const Event &From, EventId To) const {
  return From.Position <= G->happensBefore(To)[raw(From.Thread)];
}

unsigned ScOrder::ecoRank(EventId Id) const {
  const Event &E = (*G)[Id];
  return E.Writes ? 2 * Rank[raw(Id)] : 2 * Rank[raw(E.Source)] + 1;
}

EventId ScOrder::nextElsewhere(const Event &E) const {
  for (int32_t I = E.Position + 1; I <= G->length(E.Thread); ++I)
    if (const Event &Next = (*G)[G->at(E.Thread, I)];
        Next.Where != E.Where || Next.AfterPlain)
      return G->at(E.Thread, I);
  return EventId::None;
}

EventId ScOrder::previousElsewhere(const Event &E) const {
  int32_t I = E.Position - 1;
  while (I > 0 && (*G)[G->at(E.Thread, I)].Where == E.Where &&
         !(*G)[G->at(E.Thread, I + 1)].AfterPlain)
    --I;
  return G->at(E.Thread, I);
}

void ScOrder::reach(EventId Id) {
  if (!Reached[raw(Id)]) {
    Reached[raw(Id)] = true;
    Work.push_back(Id);
  }
}

void ScOrder::addToFront(const Event &E) {
  Front[raw(E.Thread)] = std::min(Front[raw(E.Thread)], E.Position);
}

void ScOrder::reachFencesAfterFront() {
  for (EventId Fence : Fences) {
    const int32_t *Clock = G->happensBefore(Fence);
    for (unsigned T = 0; T < G->threads() && !Reached[raw(Fence)]; ++T)
      if (Front[T] <= Clock[T])
        reach(Fence);
  }
}

void ScOrder::followAccess(EventId Id) {
  const Event &From = (*G)[Id];
  Front[raw(From.Thread)] =
      std::min(Front[raw(From.Thread)], From.Position + 1);
  for (EventId To = From.Where->Latest; To != EventId::None;
       To = (*G)[To].Earlier) {
    const Event &E = (*G)[To];
    if (To == Id || E.Kind == EventKind::Initial || !Possible.contains(To))
      continue;
    if (happensBefore(From, To) || (E.Writes && ecoRank(Id) < ecoRank(To))) {
      addToFront(E);
      if (E.Ordering == Order::SeqCst)
        reach(To);
    }
  }
  EventId Next = nextElsewhere(From);
  for (EventId To : Accesses) {
    const Event &E = (*G)[To];
    if (E.Thread == From.Thread
            ? E.Position > From.Position
            : Next != EventId::None &&
                  happensBefore((*G)[Next], previousElsewhere(E)))
      reach(To);
  }
}

void ScOrder::followFence(EventId Id) {
  const Event &Fence = (*G)[Id];
  Front[raw(Fence.Thread)] =
      std::min(Front[raw(Fence.Thread)], Fence.Position + 1);

  // For each cell, the least rank of an access that happens after it.
  Earliest.clear();
  for (auto I = static_cast<EventId>(raw(Id) + 1); I < G->end();
       I = static_cast<EventId>(raw(I) + 1)) {
    const Event &E = (*G)[I];
    if (E.Kind != EventKind::Access || !happensBefore(Fence, I))
      continue;
    auto Known = std::ranges::find(Earliest, E.Where,
                                   &std::pair<const Cell *, unsigned>::first);
    if (Known == Earliest.end())
      Earliest.emplace_back(E.Where, ecoRank(I));
    else
      Known->second = std::min(Known->second, ecoRank(I));
  }

  for (auto [Where, First] : Earliest) {
    for (EventId To = Where->Latest; To != EventId::None;
         To = (*G)[To].Earlier) {
      const Event &E = (*G)[To];
      if (E.Kind == EventKind::Initial || ecoRank(To) <= First)
        continue;
      addToFront(E);
      if (E.Ordering != Order::SeqCst || !Possible.contains(To))
        continue;
      // A read is reached only through an access that happens before it.
      bool Follows = E.Writes;
      for (EventId Via = E.Earlier; !Follows && Via > Id;
           Via = (*G)[Via].Earlier)
        Follows = (*G)[Via].Kind == EventKind::Access &&
                  happensBefore(Fence, Via) && happensBefore((*G)[Via], To);
      if (Follows)
        reach(To);
    }
  }
  for (EventId To : Accesses)
    if (happensBefore(Fence, G->at((*G)[To].Thread, (*G)[To].Position - 1)))
      reach(To);
}

bool ScOrder::reachesItself(EventId Start) {
  Reached.assign(raw(G->end()), false);
  std::fill_n(Front.begin(), G->threads(), INT32_MAX);
  Work = {Start};
  while (!Work.empty() && !Reached[raw(Start)]) {
    EventId Id = Work.back();
    Work.pop_back();
    G->Effort += raw(G->end()) - std::min(raw(Id), raw(Start)) + Fences.size();
    if ((*G)[Id].Kind == EventKind::Fence)
      followFence(Id);
    else
      followAccess(Id);
    reachFencesAfterFront();
  }
  return Reached[raw(Start)];
}

bool ScOrder::hasCycle(const Graph &Of) {
  G = &Of;
  auto Newest = static_cast<EventId>(raw(G->end()) - 1);
  // A cycle in psc is one that sc forbids too, so it stays within these.
  Possible.begin(Of, Preserved::Everything);
  Possible.add(Newest);

  G->Effort += raw(G->end());
  Accesses.clear();
  Fences.clear();
  Rank.resize(raw(G->end()));
  for (EventId I{1}; I < G->end(); I = static_cast<EventId>(raw(I) + 1)) {
    const Event &E = Of[I];
    if (E.Kind == EventKind::Initial && E.Before == EventId::None) {
      unsigned Next = 0;
      for (EventId W = I; W != EventId::None; W = Of[W].After)
        Rank[raw(W)] = Next++;
    } else if (E.Ordering == Order::SeqCst && Possible.contains(I)) {
      (E.Kind == EventKind::Fence ? Fences : Accesses).push_back(I);
    }
  }

  // Each new edge leaves the new event, or a fence that happens before it. Of
  // one thread's fences the last is on every cycle that an earlier one starts.
  if (Of[Newest].Ordering == Order::SeqCst && reachesItself(Newest))
    return true;
  std::array<bool, MaxThreads> Tried{};
  for (size_t I = Fences.size(); I-- > 0;) {
    const Event &Fence = Of[Fences[I]];
    if (happensBefore(Fence, Newest) &&
        !std::exchange(Tried[raw(Fence.Thread)], true) &&
        reachesItself(Fences[I]))
      return true;
  }
  return false;
}

} // namespace fencepost::graph
