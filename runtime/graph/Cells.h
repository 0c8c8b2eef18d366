// Finds the Cell for an address and a size.

#ifndef FENCEPOST_GRAPH_CELLS_H
#define FENCEPOST_GRAPH_CELLS_H

#include "graph/Graph.h"
#include "program/Memory.h"

#include <map>

namespace fencepost::graph {

/// Cells last as long as the process; one without events is as good as new.
class Cells {
public:
  struct Entry : Cell {
    uint32_t NextInWord = 0;
    std::vector<const Cell *> Overlapping;
    /// The cells that it is split into, if any, and in which search.
    std::vector<Entry *> Parts;
    uint64_t PartsAsOf = 0;
  };

  Entry &find(Address At, unsigned Size) {
    if (const Shadow *S = TheMemory.shadowOf(At))
      for (uint32_t I = S->Cells; I; I = ByNumber[I - 1]->NextInWord)
        if (ByNumber[I - 1]->At == At && ByNumber[I - 1]->Size == Size)
          return *ByNumber[I - 1];
    return create(At, Size);
  }

private:
  [[gnu::cold]] Entry &create(Address At, unsigned Size) {
    auto [Place, IsNew] = ByAddress.try_emplace({At, Size});
    Entry &New = Place->second;
    if (!IsNew)
      return New;
    New.At = At;
    New.Size = Size;
    for (auto I = ByAddress.lower_bound({Address{raw(At) - 15}, 0});
         I != ByAddress.end() && I->second.At < At + Size; ++I) {
      Entry &Other = I->second;
      if (&Other != &New && At < Other.At + Other.Size) {
        New.Overlapping.push_back(&Other);
        Other.Overlapping.push_back(&New);
      }
    }
    if (Shadow *S = TheMemory.shadowOf(At)) {
      ByNumber.push_back(&New);
      New.NextInWord = S->Cells;
      S->Cells = ByNumber.size();
    }
    return New;
  }

  std::map<std::pair<Address, unsigned>, Entry> ByAddress;
  std::vector<Entry *> ByNumber;
};

} // namespace fencepost::graph

#endif
