// A set of thread indices.

#ifndef FENCEPOST_GRAPH_INDEXSET_H
#define FENCEPOST_GRAPH_INDEXSET_H

#include "graph/Graph.h"

#include <bit>

namespace fencepost::graph {

class IndexSet {
public:
  static IndexSet all() {
    IndexSet Set;
    Set.Bits = ~Word{0};
    return Set;
  }

  bool empty() const { return !Bits; }
  bool contains(ThreadIndex T) const { return Bits & bit(T); }
  void insert(ThreadIndex T) { Bits |= bit(T); }
  void erase(ThreadIndex T) { Bits &= ~bit(T); }
  /// The set must not be empty.
  ThreadIndex first() const {
    auto Low = static_cast<uint64_t>(Bits);
    return static_cast<ThreadIndex>(
        Low ? std::countr_zero(Low)
            : 64 + std::countr_zero(static_cast<uint64_t>(Bits >> 64)));
  }
  IndexSet operator|(IndexSet Other) const {
    Other.Bits |= Bits;
    return Other;
  }

  // A set is its own iterator, so a loop sees it as it was at the start.
  IndexSet begin() const { return *this; }
  static IndexSet end() { return {}; }
  ThreadIndex operator*() const { return first(); }
  void operator++() { Bits &= Bits - 1; }
  bool operator==(const IndexSet &) const = default;

private:
  __extension__ using Word = unsigned __int128;
  static_assert(MaxThreads <= 128);

  static Word bit(ThreadIndex T) {
    static constexpr auto Table = [] {
      std::array<Word, MaxThreads> Each{};
      for (unsigned I = 0; I < MaxThreads; ++I)
        Each[I] = Word{1} << I;
      return Each;
    }();
    return Table[raw(T)];
  }

  Word Bits = 0;
};

} // namespace fencepost::graph

#endif
