// Finds the Cell for an address and a size.

#ifndef FENCEPOST_GRAPH_CELLS_H
#define FENCEPOST_GRAPH_CELLS_H

#include "graph/Graph.h"

#include <map>
#include <vector>

namespace fencepost::graph {

/// A cell is never removed; one without events is as good as new.
class Cells {
public:
  struct Entry : Cell {
    std::vector<const Cell *> Overlapping;
    /// The cells that it is split into, if any, and in which search.
    std::vector<Entry *> Parts;
    uint64_t PartsAsOf = 0;
  };

  Entry &find(Address At, unsigned Size) {
    Entry *&Cached = Recent[raw(At) * 0x9e3779b97f4a7c15 >> (64 - RecentBits)];
    if (!Cached || Cached->At != At || Cached->Size != Size) [[unlikely]]
      Cached = &lookUp(At, Size);
    return *Cached;
  }

private:
  static constexpr unsigned RecentBits = 12;

  [[gnu::noinline]] Entry &lookUp(Address At, unsigned Size) {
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
    return New;
  }

  std::map<std::pair<Address, unsigned>, Entry> ByAddress;
  std::array<Entry *, size_t{1} << RecentBits> Recent{};
};

} // namespace fencepost::graph

#endif
