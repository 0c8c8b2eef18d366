// Keeps the edges and the notes of states.

#include "states/Space.h"

#include <utility>

namespace fencepost::states {

void Space::addNote(StateId Id, uint32_t Note) {
  if (raw(Id) == Notes.size())
    return Notes.push(Note);
  uint32_t Both = Rules.meet(Notes[raw(Id)], Note);
  if (std::exchange(Notes[raw(Id)], Both) != Both && isExpanded(Id) &&
      !IsOutdated[raw(Id)]) {
    IsOutdated[raw(Id)] = true;
    ++Outdated;
  }
}

std::span<Edge> Space::makeEdges(StateId Id, size_t Count, uint8_t StateFlags) {
  if (!isExpanded(Id)) {
    FirstEdge[raw(Id)] = Edges.size();
    Edges.grow(Count);
    FirstEdge.push(Edges.size());
    Flags.push(StateFlags);
    if (Merges) {
      EndOfEdges.push(Edges.size());
      IsOutdated.push_back(false);
    }
  } else if (Count != edgesOf(Id).size()) {
    FirstEdge[raw(Id)] = Edges.size();
    Edges.grow(Count);
    EndOfEdges[raw(Id)] = Edges.size();
  }
  return edgesOf(Id);
}

std::optional<StateId> Space::takeOutdated() {
  if (!Outdated)
    return std::nullopt;
  while (!IsOutdated[NextOutdated])
    NextOutdated = (NextOutdated + 1) % IsOutdated.size();
  IsOutdated[NextOutdated] = false;
  --Outdated;
  return static_cast<StateId>(NextOutdated);
}

Path Space::pathTo(StateId Goal) const {
  std::vector<uint32_t> Parent(size_t{raw(Goal)} + 1, UINT32_MAX);
  for (uint32_t From = 0; From < raw(Goal); ++From)
    for (const Edge &E : edgesOf(StateId{From}))
      if (E.To <= Goal && Parent[raw(E.To)] == UINT32_MAX)
        Parent[raw(E.To)] = From;
  Path Moves;
  for (StateId At = Goal; At != StateId::Start; At = StateId{Parent[raw(At)]}) {
    std::span<const Edge> Out = edgesOf(StateId{Parent[raw(At)]});
    Moves.push_back(
        std::ranges::find_if(Out, [At](const Edge &E) { return E.To == At; }) -
        Out.begin());
  }
  std::ranges::reverse(Moves);
  return Moves;
}

} // namespace fencepost::states
