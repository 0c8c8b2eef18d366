// Strongly connected components, by Pearce's form of Tarjan's algorithm
// (Information Processing Letters, 2016), without recursion.

#ifndef FENCEPOST_STATES_COMPONENTS_H
#define FENCEPOST_STATES_COMPONENTS_H

#include "states/Space.h"

namespace fencepost::states {

class Components {
public:
  explicit Components(const Space &In) : In(In), Rank(In.States.size()) {}

  /// Calls Visit(members) for each component among the expanded states that
  /// Keeps accepts, joined by the edges that Follows accepts. A component comes
  /// after all those that it leads to.
  template <typename S, typename E, typename V>
  void forEach(S Keeps, E Follows, V Visit) {
    for (uint32_t Root = 0; Root < In.expanded(); ++Root) {
      if (Rank[Root] || !Keeps(StateId{Root}))
        continue;
      open(StateId{Root});
      while (!Calls.empty()) {
        Call &Top = Calls.back();
        std::span<const Edge> Out = In.edgesOf(Top.At);
        if (Top.Next == Out.size()) {
          close(Visit);
          continue;
        }
        const Edge &Each = Out[Top.Next];
        if (Follows(Each) && In.isExpanded(Each.To) && Keeps(Each.To)) {
          // The edge is looked at again on return.
          if (!Rank[raw(Each.To)]) {
            open(Each.To);
            continue;
          }
          if (Rank[raw(Each.To)] < Rank[raw(Top.At)]) {
            Rank[raw(Top.At)] = Rank[raw(Each.To)];
            Top.IsRoot = false;
          }
        }
        ++Top.Next;
      }
    }
  }

  /// Equal for the members of one component that has been visited.
  uint32_t componentOf(StateId Id) const { return Rank[raw(Id)]; }

private:
  struct Call {
    StateId At;
    uint32_t Next : 31;
    uint32_t IsRoot : 1;
  };

  void open(StateId Id) {
    Rank[raw(Id)] = ++Depth;
    Calls.push_back({Id, 0, true});
  }

  template <typename V> void close(V &Visit) {
    Call Done = Calls.back();
    Calls.pop_back();
    Open.push_back(Done.At);
    if (!Done.IsRoot)
      return;
    uint32_t Least = Rank[raw(Done.At)];
    size_t First = Open.size();
    while (First && Rank[raw(Open[First - 1])] >= Least)
      Rank[raw(Open[--First])] = Finished;
    --Finished;
    Depth -= Open.size() - First;
    Visit(std::span<const StateId>(Open).subspan(First));
    Open.resize(First);
  }

  const Space &In;
  /// Zero if unseen. Open states count up, and finished components down.
  std::vector<uint32_t> Rank;
  uint32_t Depth = 0, Finished = UINT32_MAX;
  std::vector<Call> Calls;
  std::vector<StateId> Open;
};

} // namespace fencepost::states

#endif
