// Remembers which values merely send a thread round a waiting loop, so that the
// search need not run the thread to find out again.

#ifndef FENCEPOST_GRAPH_HISTORIES_H
#define FENCEPOST_GRAPH_HISTORIES_H

#include "support/Ids.h"

#include <algorithm>
#include <vector>

namespace fencepost::graph {

/// Two threads' states have one number only if they are the same state: they
/// were reached from the same state by the same answers, using no memory.
enum class HistoryId : uint64_t { None = 0 };

/// A cache: whatever it forgets is found out again.
class Histories {
public:
  struct Entry {
    static constexpr int32_t GoesOn = -1;

    HistoryId From;
    Value Answered;
    HistoryId To;
    int32_t WaitsFrom; ///< The lane's length when the round began.
  };

  Histories() : Entries(size_t{1} << Bits) {}

  void clear() {
    std::ranges::fill(Entries, Entry{});
    Last = 0;
  }
  HistoryId fresh() { return HistoryId{++Last}; }

  const Entry *find(HistoryId From, Value Answered) const {
    const Entry &E = Entries[indexOf(From, Answered)];
    return E.From == From && E.Answered == Answered ? &E : nullptr;
  }

  /// Notes a step, and returns the history that it leads to.
  HistoryId extend(HistoryId From, Value Answered, int32_t WaitsFrom,
                   bool UsedMemory) {
    Entry &E = Entries[indexOf(From, Answered)];
    if (E.From != From || E.Answered != Answered || UsedMemory)
      E = {From, Answered, fresh(), WaitsFrom};
    return E.To;
  }

private:
  static constexpr unsigned Bits = 12;

  static size_t indexOf(HistoryId From, Value Answered) {
    return (raw(From) * 0x9e3779b97f4a7c15 + Answered * 0xd1342543de82ef95) >>
           (64 - Bits);
  }

  std::vector<Entry> Entries;
  uint64_t Last = 0;
};

} // namespace fencepost::graph

#endif
