// The part of a machine's state space that has been explored.

#ifndef FENCEPOST_STATES_SPACE_H
#define FENCEPOST_STATES_SPACE_H

#include "states/StateSet.h"

namespace fencepost::states {

/// A state's edges are its moves, in the machine's order.
struct [[gnu::packed]] Edge {
  StateId To;
  uint8_t Slot;
  uint8_t Flags; ///< MoveFlags.
};

/// States are numbered and expanded breadth first.
class Space {
public:
  static constexpr size_t MostEdges = 0xf0000000;

  explicit Space(Machine &Rules) : Rules(Rules) { FirstEdge.push(0); }

  /// How many states have all their edges.
  size_t expanded() const { return Flags.size(); }
  bool isExpanded(StateId Id) const { return raw(Id) < expanded(); }
  std::span<const Edge> edgesOf(StateId Id) const {
    return {&Edges[FirstEdge[raw(Id)]], &Edges[FirstEdge[raw(Id) + 1]]};
  }
  std::span<Edge> edgesOf(StateId Id) {
    return {&Edges[FirstEdge[raw(Id)]], &Edges[FirstEdge[raw(Id) + 1]]};
  }
  uint8_t flagsOf(StateId Id) const { return Flags[raw(Id)]; }
  State stateOf(StateId Id) const {
    State S;
    States.get(Id, S, Rules.width());
    return S;
  }
  size_t bytes() const {
    return States.bytes() + Edges.size() * sizeof(Edge) + 5 * expanded();
  }

  /// The moves of a shortest way from the start.
  Path pathTo(StateId Goal) const {
    std::vector<uint32_t> Parent(size_t{raw(Goal)} + 1, UINT32_MAX);
    for (uint32_t From = 0; From < raw(Goal); ++From)
      for (const Edge &E : edgesOf(StateId{From}))
        if (E.To <= Goal && Parent[raw(E.To)] == UINT32_MAX)
          Parent[raw(E.To)] = From;
    Path Moves;
    for (StateId At = Goal; At != StateId::Start;
         At = StateId{Parent[raw(At)]}) {
      std::span<const Edge> Out = edgesOf(StateId{Parent[raw(At)]});
      Moves.push_back(std::ranges::find_if(
                          Out, [At](const Edge &E) { return E.To == At; }) -
                      Out.begin());
    }
    std::ranges::reverse(Moves);
    return Moves;
  }

  Machine &Rules;
  StateSet States;
  Column<Edge> Edges;
  Column<uint32_t> FirstEdge;
  Column<uint8_t> Flags; ///< StateFlags.
};

} // namespace fencepost::states

#endif
