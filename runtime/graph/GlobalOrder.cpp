// Follows the edges of the global order.

#include "graph/GlobalOrder.h"

#include <algorithm>

namespace fencepost::graph {

void Successors::begin(const Graph &Of, Preserved Part) {
  G = &Of;
  Kept = Part;
  if (Visited.size() < raw(G->end()))
    Visited.resize(size_t{2} * raw(G->end()));
  if (++Round == 0) {
    std::ranges::fill(Visited, 0);
    Round = 1;
  }
  std::fill_n(Threads.begin(), G->threads(),
              ThreadState{INT32_MAX, false, false});
}

inline void Successors::reach(EventId Id) {
  if (Id == EventId::None || contains(Id))
    return;
  Visited[raw(Id)] = Round;
  Work.push_back(Id);
}

inline void Successors::reachAllFrom(ThreadIndex T, int32_t Position) {
  int32_t &From = Threads[raw(T)].AllFrom;
  int32_t End = std::min(From, G->length(T) + 1);
  for (int32_t I = Position; I < End; ++I)
    reach(G->at(T, I));
  From = std::min(From, Position);
}

inline void Successors::followCommunication(const Event &E) {
  if (E.Writes) {
    reach(E.After);
    // A thread reads its own store from the buffer, before it takes effect.
    for (EventId R = E.FirstReader; R != EventId::None; R = (*G)[R].NextReader)
      if ((*G)[R].Thread != E.Thread)
        reach(R);
  } else if (E.Reads) {
    reach((*G)[E.Source].After);
  } else if (E.Kind == EventKind::Create) {
    reachAllFrom(static_cast<ThreadIndex>(E.Val), 1);
  } else if (E.Kind == EventKind::Finish) {
    reach(G->joinOf(E.Thread));
  }
}

inline void Successors::followProgramOrder(const Event &E) {
  ThreadState &Own = Threads[raw(E.Thread)];
  if (Own.AllFrom <= E.Position)
    return;
  bool OnlyFences = Kept == Preserved::AcrossScFences;
  if (Kept == Preserved::Everything ||
      (OnlyFences ? E.Kind == EventKind::Fence && E.Ordering == Order::SeqCst
                  : E.Buffering <= Drain::Load))
    return reachAllFrom(E.Thread, E.Position);

  // E is a buffered store, or a release fence that one has reached.
  bool IsFence = E.Kind == EventKind::Fence;
  (IsFence ? Own.Fence : Own.Store) = true;
  for (int32_t I = E.Position + 1; I <= G->length(E.Thread); ++I) {
    EventId Id = G->at(E.Thread, I);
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
                 (Kept == Preserved::AllButStoreToLoad && Later.Writes)))) {
      return reach(Id);
    }
  }
}

inline void Successors::drain() {
  while (!Work.empty()) {
    EventId Id = Work.back();
    Work.pop_back();
    G->Effort += 2;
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

bool Successors::precedeNext(ThreadIndex T, Drain Buffering,
                             Order Ordering) const {
  const ThreadState &Own = Threads[raw(T)];
  if (Own.AllFrom != INT32_MAX)
    return true;
  if (!Own.Store || Buffering == Drain::Load)
    return false;
  return Buffering == Drain::Full || Kept == Preserved::AllButStoreToLoad ||
         releases(Ordering) || Own.Fence;
}

bool Successors::newestIsOnCycle(const Graph &Of, Preserved Part) {
  begin(Of, Part);
  EventId Newest = Of.firstPartOf(EventId{raw(Of.end()) - 1});
  const Event &Last = Of[Newest];
  EventId First = Last.Block == EventId::None ? Newest : Last.Block;

  // Start from the edges that leave the block, and see if any comes back.
  for (int32_t I = Of[First].Position; I <= Last.Position; ++I)
    for (EventId Part : Of.partsOf(Of.at(Last.Thread, I)))
      followCommunication(Of[Part]);
  std::erase_if(Work, [&](EventId Id) {
    bool Inside = Id >= First && Of[Id].Thread == Last.Thread;
    if (Inside)
      Visited[raw(Id)] = 0;
    return Inside;
  });
  drain();
  return contains(First);
}

} // namespace fencepost::graph
