// Keeps the floors of postponed reads, and marks the reads that need one.

#include "graph/Postponement.h"

namespace fencepost::graph {

void Postponement::postpone(ThreadIndex T) {
  X.Ready.Readers.erase(T);
  X.Ready.Postponed.insert(T);
  setFloor(T, G.end());
}

void Postponement::setFloor(ThreadIndex T, EventId Floor) {
  X.Subject.Undo.set(Floors[T], uint64_t{raw(Floor)} << 32 | G.length(T));
}

void Postponement::awaitAlso(ThreadIndex T, Cell &Other) {
  X.Subject.Undo.set(Others[T].Awaited, &Other);
  X.Subject.Undo.set(Others[T].Length, uint64_t(G.length(T)) + 1);
}

void Postponement::addAwaiter(EventId Load, Cell &Other) {
  Notes[Load].EarlierAwaiter = static_cast<EventId>(Other.LatestAwaiter);
  X.Subject.Undo.set(Other.LatestAwaiter, uint64_t{raw(Load)});
}

EventId Postponement::floorOf(ThreadIndex T) const {
  int32_t Length = G.length(T);
  EventId Own = static_cast<int32_t>(Floors[T]) == Length
                    ? static_cast<EventId>(Floors[T] >> 32)
                    : EventId::None;
  // It also passes over what a matched thread passed over at this point. If it
  // read one of those writes, that would be the other's execution, swapped.
  if (ThreadIndex Match = Groups.matchOf(T);
      Match != ThreadIndex::None && G.length(Match) > Length) [[unlikely]]
    return std::max(Own, Notes[G.at(Match, Length + 1)].Floor);
  return Own;
}

bool Postponement::blockReadsNewWrite(const Event &End) const {
  EventId Floor = Notes[End.Block].Floor;
  for (int32_t I = G[End.Block].Position; I < End.Position; ++I)
    for (EventId Part : G.partsOf(G.at(End.Thread, I)))
      if (const Event &E = G[Part];
          E.Reads && E.Source >= Floor && E.Source < End.Block)
        return true;
  return Floor == EventId::None;
}

inline const int32_t *Postponement::prefixOf(ThreadIndex T) const {
  return AllowsCycles ? G.happensBefore(G.tip(T)) : G.porfPrefix(G.tip(T));
}

/// Whether the thread's update could write in the graph as it was before Read.
inline bool Postponement::couldWriteBefore(EventId Read, ThreadIndex T,
                                           const Cell &C, EventId Floor,
                                           EventId Oldest) {
  for (EventId Id = C.Newest;; Id = G[Id].Before) {
    const Event &Write = G[Id];
    ++X.G.Effort;
    if (Id >= Floor && Id < Read &&
        (!G.isTaken(Write) || Write.After >= Read)) {
      Effect Does{.More = true};
      for (uint32_t Variant = 0; Does.More; ++Variant) {
        Does = X.effectOf(T, {Id, Variant});
        if (Does.Does == Effect::Write)
          return true;
      }
    }
    if (Id == Oldest)
      return false;
  }
}

void Postponement::markReadsOf(ThreadIndex T, const Cell &C, EventId Oldest) {
  bool IsPart = Oldest == EventId::None;
  EventId Floor = IsPart ? EventId::None : floorOf(T);
  bool Writes = IsPart || X.next(T).Kind == OpKind::Store;
  const int32_t *Prefix = prefixOf(T);
  auto Mark = [&](EventId Read, bool IsInPrefix) {
    EventId Whole = G.firstPartOf(Read);
    // A symmetric thread could have made the read instead.
    if (!Notes[Whole].IsNeeded && (!IsInPrefix || G[Whole].Symmetric) &&
        (Writes || couldWriteBefore(Read, T, C, Floor, Oldest)))
      Notes[Whole].IsNeeded = true;
  };
  EventId Id = C.Latest;
  for (; Id > Floor; Id = G[Id].Earlier) {
    const Event &E = G[Id];
    ++X.G.Effort;
    bool IsInPrefix = Graph::holds(Prefix, E);
    // An earlier read that is outside this operation's porf prefix is outside
    // that of E too, so it was marked when E was added.
    if (IsInPrefix && E.Writes)
      break;
    if (E.Reads)
      Mark(Id, IsInPrefix);
  }
  for (auto Load = static_cast<EventId>(C.LatestAwaiter);
       Load > std::max(Id, Floor); Load = Notes[Load].EarlierAwaiter)
    Mark(Load, Graph::holds(Prefix, G[Load]));
}

void Postponement::markAllReads(ThreadIndex T) {
  const int32_t *Prefix = prefixOf(T);
  for (EventId Id{1}; Id < G.end(); Id = EventId{raw(Id) + 1})
    if (G[Id].Symmetric || !Graph::holds(Prefix, G[Id]))
      Notes[Id].IsNeeded = true;
}

} // namespace fencepost::graph
