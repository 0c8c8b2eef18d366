// Remembers which values merely send a thread round a waiting loop, so that the
// search need not run the thread to find out again. It is a cache: whatever it
// forgets is found out again.

#ifndef FENCEPOST_GRAPH_KNOWNWAITS_H
#define FENCEPOST_GRAPH_KNOWNWAITS_H

#include "graph/Execution.h"

namespace fencepost::graph {

class KnownWaits {
public:
  /// Stands in for the start of a round, where the thread does not wait.
  static constexpr int32_t GoesOn = -1;

  explicit KnownWaits(const Execution &X) : X(X), Entries(size_t{1} << Bits) {}

  void reset() {
    std::ranges::fill(Entries, Entry{});
    Last = 0;
  }
  void addThread(ThreadIndex T) { AtStart[T] = fresh(); }
  /// Follows each event.
  void noteEvent(EventId Id) { After[Id] = fresh(); }

  /// A thread has run on from an access that gave it a value, in variant zero.
  /// RoundStart is its length when the round began that it has now found to be
  /// a wait, or GoesOn.
  void noteStep(EventId Access, Value Answered, int32_t RoundStart,
                bool UsedMemory) {
    const Event &E = X.G[Access];
    HistoryId From = historyAt(E.Thread, E.Position - 1);
    Entry &Its = Entries[indexOf(From, Answered)];
    if (Its.From != From || Its.Answered != Answered || UsedMemory)
      Its = {From, Answered, fresh(), RoundStart};
    After[Access] = Its.To;
  }

  /// The RoundStart that taking an alternative is known to lead to.
  std::optional<int32_t> outcomeOf(ThreadIndex T, const Alternative &A) const {
    if (A.Variant || A.Source == EventId::None)
      return std::nullopt;
    HistoryId From = historyAt(T, X.G.length(T));
    Value Answered = X.oldValue(A);
    const Entry &Its = Entries[indexOf(From, Answered)];
    if (Its.From != From || Its.Answered != Answered)
      return std::nullopt;
    return Its.RoundStart;
  }
  bool isWait(ThreadIndex T, const Alternative &A) const {
    return outcomeOf(T, A).value_or(GoesOn) != GoesOn;
  }

private:
  /// Two states of a thread have one number only if they are the same: they
  /// were reached from the same state by the same answers, using no memory.
  enum class HistoryId : uint64_t { None = 0 };

  struct Entry {
    HistoryId From;
    Value Answered;
    HistoryId To;
    int32_t RoundStart;
  };

  static constexpr unsigned Bits = 9;

  /// Of a pointer only the offset in its page is the same in every run.
  static size_t indexOf(HistoryId From, Value Answered) {
    return (raw(From) * 0x9e3779b97f4a7c15 +
            Answered % 4096 * 0xd1342543de82ef95) >>
           (64 - Bits);
  }
  HistoryId fresh() { return HistoryId{++Last}; }
  HistoryId historyAt(ThreadIndex T, int32_t Length) const {
    return Length ? After[X.G.at(T, Length)] : AtStart[T];
  }

  const Execution &X;
  std::vector<Entry> Entries;
  PerIndex<HistoryId> AtStart{};
  PerEvent<HistoryId> After;
  uint64_t Last = 0;
};

} // namespace fencepost::graph

#endif
