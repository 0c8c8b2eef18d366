// A set of lanes.

#ifndef FENCEPOST_GRAPH_LANESET_H
#define FENCEPOST_GRAPH_LANESET_H

#include "graph/Graph.h"

#include <bit>

namespace fencepost::graph {

class LaneSet {
public:
  bool empty() const { return !Bits; }
  bool contains(LaneId L) const { return Bits & bit(L); }
  void insert(LaneId L) { Bits |= bit(L); }
  void erase(LaneId L) { Bits &= ~bit(L); }
  /// The set must not be empty.
  LaneId first() const {
    auto Low = static_cast<uint64_t>(Bits);
    return static_cast<LaneId>(
        Low ? std::countr_zero(Low)
            : 64 + std::countr_zero(static_cast<uint64_t>(Bits >> 64)));
  }
  LaneSet operator|(LaneSet Other) const {
    Other.Bits |= Bits;
    return Other;
  }

  // A set is its own iterator, so a loop sees it as it was at the start.
  LaneSet begin() const { return *this; }
  static LaneSet end() { return {}; }
  LaneId operator*() const { return first(); }
  void operator++() { Bits &= Bits - 1; }
  bool operator==(const LaneSet &) const = default;

private:
  __extension__ using Word = unsigned __int128;
  static_assert(MaxThreads <= 128);

  static Word bit(LaneId L) {
    static constexpr auto Table = [] {
      std::array<Word, MaxThreads> Each{};
      for (unsigned I = 0; I < MaxThreads; ++I)
        Each[I] = Word{1} << I;
      return Each;
    }();
    return Table[raw(L)];
  }

  Word Bits = 0;
};

} // namespace fencepost::graph

#endif
