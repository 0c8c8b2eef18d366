// Admits all Stale edges, and then takes back those whose component does not
// renew their cell, until none is left to take back.

#include "states/Staleness.h"

#include "states/Components.h"

#include <utility>

namespace fencepost::states {
namespace {

template <typename F> void forEachStaleEdge(Space &In, F Visit) {
  for (size_t I = 0; I < In.Edges.size(); ++I)
    if (In.Edges[I].Flags & Stale)
      Visit(In.Edges[I]);
}

/// Returns whether it has taken any edge back.
template <typename F>
bool prune(Space &In, std::span<const StateId> Members, F IsInside) {
  auto HasStaleEdge = [&](StateId Id) {
    return std::ranges::any_of(In.edgesOf(Id), [&](const Edge &E) {
      return (E.Flags & Stale) && IsInside(E);
    });
  };
  if (std::ranges::none_of(Members, HasStaleEdge))
    return false;

  // A write of a value other than the newest renews a cell if it goes last, or
  // if others keep going last.
  std::set<Address> Extended, Varied;
  std::vector<std::pair<Edge *, Address>> StaleEdges;
  std::vector<Move> Moves;
  for (StateId Id : Members) {
    State S = In.stateOf(Id);
    In.Rules.listMoves(S, Moves);
    for (size_t I = 0; I < Moves.size(); ++I) {
      Edge &E = In.edgesOf(Id)[I];
      const Operation &Op = In.Rules.local(S, E.Slot).Next;
      if (!IsInside(E))
        continue;
      if (E.Flags & Stale)
        StaleEdges.emplace_back(&E, Op.Cell);
      if (!Moves[I].Reply.Wrote)
        continue;
      if (!Moves[I].Age)
        Extended.insert(Op.Cell);
      if (Moves[I].Does.New !=
          In.Rules.read(In.Rules.memoryOf(S), Op.Cell, Op.Size))
        Varied.insert(Op.Cell);
    }
  }
  bool Pruned = false;
  for (auto [Each, Cell] : StaleEdges) {
    if (!Extended.contains(Cell) || !Varied.contains(Cell)) {
      Each->Flags |= Spurious;
      Pruned = true;
    }
  }
  return Pruned && Members.size() > 1;
}

} // namespace

FairStaleness::FairStaleness(Space &In, const std::vector<bool> &Kept,
                             uint8_t Excluded)
    : In(In) {
  forEachStaleEdge(In, [](Edge &E) { E.Flags &= ~Spurious; });
  auto Follows = [=](const Edge &E) {
    return !(E.Flags & (Excluded | Spurious));
  };
  for (bool Again = true; std::exchange(Again, false);) {
    Components Parts(In);
    Parts.forEach([&](StateId Id) -> bool { return Kept[raw(Id)]; }, Follows,
                  [&](std::span<const StateId> Members) {
                    Again |= prune(In, Members, [&](const Edge &E) {
                      return Follows(E) && In.isExpanded(E.To) &&
                             Parts.componentOf(E.To) ==
                                 Parts.componentOf(Members[0]);
                    });
                  });
  }
}

FairStaleness::~FairStaleness() {
  forEachStaleEdge(In, [](Edge &E) { E.Flags |= Spurious; });
}

std::vector<bool> reachedWithoutStaleness(const Space &In) {
  std::vector<bool> Reached(In.States.size());
  std::vector<StateId> Work;
  auto Reach = [&](StateId Id) {
    if (!Reached[raw(Id)] && In.isExpanded(Id))
      Work.push_back(Id);
    Reached[raw(Id)] = true;
  };
  if (!Reached.empty())
    Reach(StateId::Start);
  while (!Work.empty()) {
    StateId From = Work.back();
    Work.pop_back();
    for (const Edge &E : In.edgesOf(From))
      if (!(E.Flags & Stale))
        Reach(E.To);
  }
  return Reached;
}

} // namespace fencepost::states
