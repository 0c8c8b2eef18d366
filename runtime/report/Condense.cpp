// Makes a state diagram small enough to read.

#include "report/Condense.h"

#include "report/Sources.h"
#include "report/Wording.h"

#include <algorithm>
#include <map>
#include <tuple>

namespace fencepost::report {
namespace {

using Node = StateDiagram::Node;
using Arc = StateDiagram::Arc;

constexpr unsigned Dropped = UINT32_MAX;

std::vector<std::string> lookOf(const Node &N) {
  std::vector<std::string> Look = N.Values;
  for (const StateDiagram::Place &P : N.Places) {
    Look.push_back(placeOf(P.Where) + (P.Inside ? "+" : "-") + P.Action);
    Look.insert(Look.end(), P.Buffer.begin(), P.Buffer.end());
  }
  return Look;
}

/// Gives equal keys one number, counting in the order they are first met.
template <typename Key>
std::vector<unsigned> classesOf(const std::vector<Key> &Keys) {
  std::map<Key, unsigned> Numbers;
  std::vector<unsigned> Classes;
  Classes.reserve(Keys.size());
  for (const Key &K : Keys)
    Classes.push_back(Numbers.try_emplace(K, Numbers.size()).first->second);
  return Classes;
}

/// Gives bisimilar states one number: to merge them adds no run to the diagram.
/// If the diagram is not Complete, all states would differ where it is cut off,
/// so only the next few steps are compared.
std::vector<unsigned> alikeStates(const StateDiagram &D, bool Complete) {
  constexpr size_t Horizon = 4;
  std::vector<std::vector<std::string>> Looks;
  Looks.reserve(D.Nodes.size());
  for (const Node &N : D.Nodes)
    Looks.push_back(lookOf(N));
  std::vector<unsigned> Classes = classesOf(Looks);
  for (size_t Round = 0; Complete || Round < Horizon; ++Round) {
    using Targets = std::set<std::pair<unsigned, unsigned>>;
    std::vector<std::pair<unsigned, Targets>> Behaviours(Classes.size());
    for (size_t K = 0; K < Classes.size(); ++K)
      Behaviours[K].first = Classes[K];
    for (const Arc &A : D.Arcs)
      Behaviours[A.From].second.emplace(A.Thread, Classes[A.To]);
    std::vector<unsigned> Finer = classesOf(Behaviours);
    if (Finer == Classes)
      break;
    Classes = std::move(Finer);
  }
  return Classes;
}

/// Gives each state its new number. The numbers first appear in rising order.
void renumber(StateDiagram &D, const std::vector<unsigned> &Number) {
  std::vector<Node> Nodes;
  for (size_t K = 0; K < Number.size(); ++K) {
    if (Number[K] == Nodes.size())
      Nodes.push_back(std::move(D.Nodes[K]));
    else if (Number[K] != Dropped && Nodes[Number[K]].Failure.empty())
      Nodes[Number[K]].Failure = D.Nodes[K].Failure;
  }
  std::map<std::tuple<unsigned, unsigned, unsigned, std::string>, Arc> Arcs;
  for (const Arc &Old : D.Arcs) {
    const unsigned From = Number[Old.From];
    const unsigned To = Number[Old.To];
    if (From == Dropped)
      continue;
    if (To == Dropped) {
      Nodes[From].Continues = true;
      continue;
    }
    Arc &A = Arcs[{From, Old.Thread, To, Old.Action}];
    A = {From,
         To,
         Old.Thread,
         Old.Action,
         A.OnPath || Old.OnPath,
         A.OnCycle || Old.OnCycle};
  }
  D.Nodes = std::move(Nodes);
  D.Arcs.clear();
  for (auto &[Key, A] : Arcs)
    D.Arcs.push_back(std::move(A));
}

} // namespace

void condense(StateDiagram &D) {
  const bool Complete = std::ranges::none_of(D.Nodes, &Node::Continues);
  renumber(D, alikeStates(D, Complete));
  const size_t Total = D.Nodes.size();
  if (Complete && Total <= MostStatesDrawn)
    return;

  size_t OnRun = 0;
  for (const Arc &A : D.Arcs)
    if (A.OnPath || A.OnCycle)
      OnRun = std::max<size_t>(OnRun, std::max(A.From, A.To) + 1);
  const size_t First = OnRun - std::min(OnRun, MostStatesDrawn);
  const size_t End = std::max(OnRun, NeighbourhoodStates);
  std::vector<unsigned> Number(Total, Dropped);
  for (size_t K = First; K < std::min(End, Total); ++K)
    Number[K] = K - First;
  renumber(D, Number);
  D.HasStart = First == 0;
  D.Omission =
      "The whole has " +
      (Complete ? counted(Total, "state") : "too many states to list") +
      ", and at most " + std::to_string(MostStatesDrawn) +
      " are drawn, so this is only the neighbourhood of the " +
      (OnRun > 0 ? "counterexample" : "start") +
      ". A dashed state has steps that are left out.";
}

} // namespace fencepost::report
