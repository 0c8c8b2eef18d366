// Follows the edges between threads one by one. Those within a thread all lead
// forwards, so one sweep from its first member finds them.

#include "graph/OrderedAfter.h"

namespace fencepost::graph {

void OrderedAfter::Sweep::pass(Barrier Kept) {
  AllReads |=
      (HasRead && (Kept & ReadToRead)) || (HasWrite && (Kept & WriteToRead));
  AllWrites |=
      (HasRead && (Kept & ReadToWrite)) || (HasWrite && (Kept & WriteToWrite));
}

void OrderedAfter::begin(Edges Which) {
  Followed = Which;
  if (Marks.size() < raw(G.end()))
    Marks.resize(size_t{2} * raw(G.end()));
  if (++Round >> 30) {
    std::ranges::fill(Marks, 0);
    Round = 1;
  }
  std::fill_n(FirstMember.begin(), G.threads(), INT32_MAX);
  std::fill_n(AllFrom.begin(), G.threads(), INT32_MAX);
}

inline void OrderedAfter::reachPart(EventId Id, unsigned Halves) {
  const Event &E = G[Id];
  bool InThread = E.Kind != EventKind::Initial && !E.IsOpen;
  if (E.Reads && E.Writes &&
      ((Halves & Read) || G.constraintOf(G.firstPartOf(Id)).Code.IsWhole))
    Halves = Both;
  unsigned Old = halvesOf(Id);
  Halves &= ((E.Reads ? Read : 0) | (E.Writes ? Write : 0)) & ~Old;
  if (!Halves)
    return;
  Marks[raw(Id)] = Round << 2 | Old | Halves;
  Work.emplace_back(Id, Halves);
  if (!InThread)
    return;
  if (E.Block != EventId::None)
    reachAllFrom(E.Thread, G[E.Block].Position);
  if (E.Position < AllFrom[E.Thread]) {
    FirstMember[E.Thread] = std::min(FirstMember[E.Thread], E.Position);
    Changed.insert(E.Thread);
  }
}

inline void OrderedAfter::reach(EventId Id, unsigned Halves) {
  if (Id == EventId::None || (Inside != EventId::None && Id >= Inside))
    return;
  if (!G[Id].Split) [[likely]]
    return reachPart(Id, Halves);
  for (EventId Part : G.partsOf(Id))
    reachPart(Part, Halves);
}

void OrderedAfter::reachAllFrom(ThreadIndex T, int32_t Position) {
  int32_t End = std::min(AllFrom[T], G.length(T) + 1);
  AllFrom[T] = std::min(AllFrom[T], Position);
  for (int32_t I = Position; I < End; ++I) {
    const Event &E = G[G.at(T, I)];
    if (E.Kind == EventKind::Access)
      reach(G.at(T, I), Both);
    else if (E.Kind == EventKind::Create)
      reachAllFrom(static_cast<ThreadIndex>(E.Val), 1);
    else if (EventId Join = G.joinOf(T);
             E.Kind == EventKind::Finish && Join != EventId::None)
      reachAllFrom(G[Join].Thread, G[Join].Position);
  }
}

inline void OrderedAfter::followCommunication(EventId Id, unsigned Halves) {
  const Event &E = G[Id];
  EventId Next = E.Writes ? E.After : G[E.Source].After;
  if ((Halves & Write) &&
      (Followed == Edges::All || G.firstPartOf(Id) != Origin)) {
    for (EventId R = E.FirstReader; R != EventId::None; R = G[R].NextReader)
      if (G[R].Thread != E.Thread)
        reach(R, Read);
    if (G[Next].Reads && G[Next].Thread != E.Thread)
      reach(Next, Read);
  }
  while (Followed == Edges::Causal && Next != EventId::None &&
         G[Next].Thread != E.Thread)
    Next = G[Next].After;
  reach(Next, Write);
}

inline bool OrderedAfter::dependsOnMember(ThreadIndex T, Label L,
                                          const Sweep &So, bool OrPicks) const {
  return So.HasRead && !isEmpty(L) &&
         G.Sets->any(L, So.From, [&](Labels::Read Each) {
           return (OrPicks || !Each.Picks) && Each.Position <= G.length(T) &&
                  std::ranges::any_of(
                      G.partsOf(G.at(T, Each.Position)),
                      [this](EventId Part) { return contains(Part, Read); });
         });
}

inline void OrderedAfter::sweepAccess(EventId Id, Sweep &So) {
  const Event &E = G[Id];
  const auto &[Code, Needs] = G.constraintOf(Id);
  auto Orders = [&](Label L) {
    return dependsOnMember(E.Thread, L, So, /*OrPicks=*/false);
  };
  bool HasAny = So.HasRead || So.HasWrite, ByAddress = Orders(Needs.Place);
  if (E.Reads && (So.AllReads || ByAddress || (Code.ReadReleases && HasAny) ||
                  (Code.Acquires && !Code.PassesReleases && So.HasRelease) ||
                  Orders(Needs.Forwarded)))
    reach(Id, Read);
  if (E.Writes && (So.AllWrites || (Code.Releases && HasAny) ||
                   (Code.WaitsForReads && So.HasRead) ||
                   dependsOnMember(E.Thread, Needs.Data, So, /*OrPicks=*/true)))
    reach(Id, Write);

  bool PassesOn = E.Writes && (ByAddress || Orders(Needs.Data));
  unsigned Halves = 0;
  for (EventId Part : G.partsOf(Id)) {
    auto Old = std::ranges::find(Forwards, G[Part].Where, &Forwarded::Where);
    if (Old != Forwards.end() && (!Old->IfAcquired || Code.Acquires))
      reachPart(Part, Read);
    if (Old != Forwards.end() && E.Writes)
      Forwards.erase(Old);
    Halves |= halvesOf(Part);
    if (PassesOn ||
        (E.Writes && Code.Forwards &&
         contains(Part, Code.Forwards == Instruction::Write ? Write : Read)))
      Forwards.push_back(
          {G[Part].Where,
           !PassesOn && Code.Forwards == Instruction::ReadIfAcquired});
  }
  if (Halves & Read) {
    reach(Id, Write);
    So.HasRead |= !Code.HidesRead;
    So.AllReads |= Code.Acquires;
    So.AllWrites |= Code.Acquires || Code.BranchesOnRead;
  }
  if (Halves & Write) {
    So.HasWrite = true;
    So.HasRelease |= Code.Releases;
    So.AllWrites |= Code.BranchesOnWrite;
  }
}

OrderedAfter::Sweep OrderedAfter::sweep(ThreadIndex T) {
  Sweep So{FirstMember[T]};
  Forwards.clear();
  for (int32_t I = So.From; I < std::min(AllFrom[T], G.length(T) + 1); ++I) {
    EventId Id = G.at(T, I);
    const auto &[Code, Needs] = G.constraintOf(Id);
    G.Effort += 6;
    So.pass(Code.Before);
    So.HasBranched = So.HasBranched ||
                     dependsOnMember(T, Needs.Control, So, /*OrPicks=*/true);
    So.AllWrites |= So.HasBranched;
    So.AllReads |= So.HasBranched && Code.CompletesBranches;
    if (So.AllReads && So.AllWrites) {
      reachAllFrom(T, I);
      break;
    }
    if (G[Id].Kind == EventKind::Access)
      sweepAccess(Id, So);
    So.pass(Code.After);
  }
  Changed.erase(T);
  return So;
}

void OrderedAfter::close() {
  while (!Work.empty() || !Changed.empty()) {
    if (Work.empty()) {
      sweep(Changed.first());
      continue;
    }
    auto [Id, Halves] = Work.back();
    Work.pop_back();
    G.Effort += 6;
    followCommunication(Id, Halves);
  }
}

void OrderedAfter::compute(EventId Id, Half From, Edges Which) {
  begin(Which);
  Origin = Id;
  reach(Id, From);
  close();
}

bool OrderedAfter::containsNextWrite(ThreadIndex T, Label Control) {
  if (AllFrom[T] != INT32_MAX)
    return true;
  Sweep So = sweep(T);
  return So.AllWrites || dependsOnMember(T, Control, So, /*OrPicks=*/true);
}

/// Starts from the edges that leave some events, and sees if any comes back.
bool OrderedAfter::leavesAndReturns(EventId First, EventId Last) {
  auto Range = std::views::iota(raw(First), raw(Last) + 1) |
               std::views::transform([](uint32_t I) { return EventId{I}; }) |
               std::views::filter([this](EventId Id) {
                 return G[Id].Kind == EventKind::Access;
               });
  begin(Edges::All);
  // No other thread moves during a block, so its events are the last.
  Inside = G[First].Block;
  for (EventId Id : Range)
    followCommunication(Id, G[Id].Writes ? Write : Read);
  Inside = EventId::None;
  close();
  return std::ranges::any_of(Range,
                             [this](EventId Id) { return contains(Id, Both); });
}

// What forwards a value to one part of a load does not order its other parts.
bool OrderedAfter::newestIsOnCycle() {
  EventId Newest = G.newest();
  if (EventId Block = G[Newest].Block; Block != EventId::None)
    return leavesAndReturns(Block, EventId{raw(G.end()) - 1});
  return std::ranges::any_of(G.partsOf(Newest), [this](EventId Part) {
    return leavesAndReturns(Part, Part);
  });
}

} // namespace fencepost::graph
