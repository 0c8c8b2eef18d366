// The part of a machine's state space that has been explored.

#ifndef FENCEPOST_STATES_SPACE_H
#define FENCEPOST_STATES_SPACE_H

#include "states/StateSet.h"
#include "states/Symmetry.h"

namespace fencepost::states {

/// A state's edges are its moves, in the machine's order. A move that
/// symmetry leaves out is a Spurious one that stays in its state.
struct [[gnu::packed]] Edge {
  StateId To;
  uint8_t Slot;
  uint8_t Flags; ///< MoveFlags.
};

/// States are numbered and expanded breadth first.
class Space {
public:
  static constexpr size_t MostEdges = 0xf0000000;

  explicit Space(Machine &Rules) : Rules(Rules), Merges(Rules.merges()) {
    FirstEdge.push(0);
  }

  /// How many states have all their edges.
  size_t expanded() const { return Flags.size(); }
  bool isExpanded(StateId Id) const { return raw(Id) < expanded(); }
  std::span<const Edge> edgesOf(StateId Id) const {
    return const_cast<Space *>(this)->edgesOf(Id);
  }
  std::span<Edge> edgesOf(StateId Id) {
    return {&Edges[FirstEdge[raw(Id)]],
            &Edges[Merges ? EndOfEdges[raw(Id)] : FirstEdge[raw(Id) + 1]]};
  }
  uint8_t flagsOf(StateId Id) const { return Flags[raw(Id)]; }
  State stateOf(StateId Id) const {
    State S;
    load(Id, S);
    return S;
  }
  void load(StateId Id, State &S) const {
    States.get(Id, S, Rules.width());
    S.Note = Merges ? Notes[raw(Id)] : 0;
  }
  size_t bytes() const {
    return States.bytes() + Edges.size() * sizeof(Edge) + 5 * expanded() +
           8 * Notes.size();
  }

  /// Finds or adds a state, and merges its Note into the one that is kept.
  StateId add(const State &S, uint64_t Hash) {
    StateId Id = States.insert(S, Rules.width(), Hash);
    if (Merges)
      addNote(Id, S.Note);
    return Id;
  }
  void addNote(StateId, uint32_t Note);
  /// Makes room for all the edges of the next state to expand, or of one that
  /// was outdated.
  std::span<Edge> makeEdges(StateId, size_t Count, uint8_t StateFlags);
  /// Takes an expanded state whose Note has grown since. They come in rounds,
  /// each in the order of their numbers.
  std::optional<StateId> takeOutdated();
  bool hasOutdated() const { return Outdated; }

  /// The moves of a shortest way from the start.
  Path pathTo(StateId Goal) const;

  Machine &Rules;
  Symmetry Twins{Rules};
  StateSet States;
  Column<Edge> Edges;

private:
  bool Merges;
  Column<uint32_t> FirstEdge;
  Column<uint8_t> Flags; ///< StateFlags.
  // Only if the machine merges.
  Column<uint32_t> EndOfEdges, Notes;
  std::vector<bool> IsOutdated;
  size_t Outdated = 0, NextOutdated = 0;
};

} // namespace fencepost::states

#endif
