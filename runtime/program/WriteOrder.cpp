// Keeps a list of writes for each byte, and merges the lists.

#include "program/WriteOrder.h"

#include <algorithm>

namespace fencepost {

Origins WriteOrder::newest(Address Cell, size_t Size) const {
  Origins Last;
  Last.fill(Step::None);
  for (auto I = ByByte.lower_bound(Cell);
       I != ByByte.end() && I->first < Cell + Size; ++I)
    Last[I->first - Cell] = I->second.back();
  return Last;
}

void WriteOrder::place(int Write, Address Cell, size_t Size,
                       const Origins &After) {
  for (size_t I = 0; I < Size; ++I) {
    std::vector<int> &List = ByByte[Cell + I];
    List.insert(std::find(List.rbegin(), List.rend(), After[I]).base(), Write);
  }
}

std::vector<int> WriteOrder::merged() const {
  struct Node {
    unsigned Predecessors = 0;
    std::vector<int> Successors;
  };
  std::map<int, Node> Nodes;
  for (const auto &[Byte, List] : ByByte) {
    Nodes.try_emplace(List.front());
    for (size_t I = 1; I < List.size(); ++I) {
      Nodes[List[I - 1]].Successors.push_back(List[I]);
      ++Nodes[List[I]].Predecessors;
    }
  }
  std::vector<int> Sorted;
  for (const auto &[Write, Its] : Nodes)
    if (!Its.Predecessors)
      Sorted.push_back(Write);
  for (size_t Done = 0; Done < Sorted.size(); ++Done)
    for (int Next : Nodes[Sorted[Done]].Successors)
      if (--Nodes[Next].Predecessors == 0)
        Sorted.push_back(Next);
  return Sorted;
}

} // namespace fencepost
