// Follows the edges of the hardware models' global order.

#include "graph/Hardware.h"

#include <algorithm>

namespace fencepost::graph {

void Successors::begin(const Graph &Of, Model M) {
  G = &Of;
  Rules = M;
  if (Visited.size() < raw(G->end()))
    Visited.resize(size_t{2} * raw(G->end()));
  if (++Round == 0) {
    std::ranges::fill(Visited, 0);
    Round = 1;
  }
  std::fill_n(Lanes.begin(), G->lanes(), LaneState{INT32_MAX, false, false});
}

inline void Successors::reach(EventId Id) {
  if (Id == EventId::None || contains(Id))
    return;
  Visited[raw(Id)] = Round;
  Work.push_back(Id);
}

inline void Successors::reachAllFrom(LaneId L, int32_t Index) {
  int32_t &From = Lanes[raw(L)].AllFrom;
  int32_t End = std::min(From, G->length(L) + 1);
  for (int32_t I = Index; I < End; ++I)
    reach(G->at(L, I));
  From = std::min(From, Index);
}

inline void Successors::followCommunication(const Event &E) {
  if (E.Writes) {
    reach(E.After);
    // A thread reads its own store from the buffer, before it takes effect.
    for (EventId R = E.FirstReader; R != EventId::None; R = (*G)[R].NextReader)
      if ((*G)[R].Lane != E.Lane)
        reach(R);
  } else if (E.Reads) {
    reach((*G)[E.Source].After);
  } else if (E.Kind == EventKind::Create) {
    reachAllFrom(static_cast<LaneId>(E.Val), 1);
  } else if (E.Kind == EventKind::Finish) {
    reach(G->joinOf(E.Lane));
  }
}

inline void Successors::followProgramOrder(const Event &E) {
  LaneState &Own = Lanes[raw(E.Lane)];
  if (Own.AllFrom <= E.Index)
    return;
  bool OnlyFences = Rules == Model::RC11;
  if (Rules == Model::SC ||
      (OnlyFences ? E.Kind == EventKind::Fence && E.Ordering == Order::SeqCst
                  : E.Buffering <= Drain::Load))
    return reachAllFrom(E.Lane, E.Index);

  // E is a buffered store, or a release fence that one has reached.
  bool IsFence = E.Kind == EventKind::Fence;
  (IsFence ? Own.Fence : Own.Store) = true;
  for (int32_t I = E.Index + 1; I <= G->length(E.Lane); ++I) {
    EventId Id = G->at(E.Lane, I);
    const Event &Later = (*G)[Id];
    if (OnlyFences) {
      if (Later.Kind == EventKind::Fence && Later.Ordering == Order::SeqCst)
        return reach(Id);
    } else if (IsFence && Later.Buffering != Drain::Full) {
      if (Later.Buffering == Drain::Store)
        reach(Id);
    } else if (Later.Buffering == Drain::Full ||
               (Later.Buffering != Drain::Load &&
                (releases(Later.Ordering) ||
                 (Rules == Model::TSO && Later.Writes)))) {
      return reach(Id);
    }
  }
}

inline void Successors::drain() {
  while (!Work.empty()) {
    EventId Id = Work.back();
    Work.pop_back();
    const Event &E = (*G)[Id];
    followCommunication(E);
    if (E.Kind == EventKind::Initial)
      continue;
    reach(E.Block);
    if (E.Split) [[unlikely]]
      for (EventId Part : G->partsOf(Id))
        reach(Part);
    followProgramOrder(E);
  }
}

void Successors::add(EventId Id) {
  reach(Id);
  drain();
}

bool Successors::precedeNext(LaneId L, Drain Buffering, Order Ordering) const {
  const LaneState &Own = Lanes[raw(L)];
  if (Own.AllFrom != INT32_MAX)
    return true;
  if (!Own.Store || Buffering == Drain::Load)
    return false;
  return Buffering == Drain::Full || Rules == Model::TSO ||
         releases(Ordering) || Own.Fence;
}

bool Successors::newestIsOnCycle(const Graph &Of, Model M) {
  begin(Of, M);
  EventId Newest = Of.firstPartOf(EventId{raw(Of.end()) - 1});
  const Event &Last = Of[Newest];
  EventId First = Last.Block == EventId::None ? Newest : Last.Block;

  // Start from the edges that leave the block, and see if any comes back.
  for (int32_t I = Of[First].Index; I <= Last.Index; ++I)
    for (EventId Part : Of.partsOf(Of.at(Last.Lane, I)))
      followCommunication(Of[Part]);
  std::erase_if(Work, [&](EventId Id) {
    bool Inside = Id >= First && Of[Id].Lane == Last.Lane;
    if (Inside)
      Visited[raw(Id)] = 0;
    return Inside;
  });
  drain();
  return contains(First);
}

} // namespace fencepost::graph
