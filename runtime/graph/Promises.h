// Breaks a cycle in program order and reads-from (compare Pulte,
// Pichon-Pharabod, Kang, Lee and Hur, PLDI 2019).
//
// When every thread waits for a write that does not exist, one that waits at a
// read may *promise* an EarlyWrite. The write takes a place in coherence order
// at once, and other threads may read it. Its thread must make just that write
// at its position, consistently, to *keep* the promise. While a promise is open
// the execution may be impossible, so nothing in it counts yet.

#ifndef FENCEPOST_GRAPH_PROMISES_H
#define FENCEPOST_GRAPH_PROMISES_H

#include "graph/EarlyWrites.h"
#include "graph/Recording.h"

namespace fencepost::graph {

class Alternatives;
class MixedSizes;

class Promises {
public:
  Promises(Execution &X, Alternatives &Options, MixedSizes &Sizes,
           Recording &Records)
      : X(X), G(X.G), Options(Options), Sizes(Sizes), Records(Records) {}

  /// Follows Program::begin.
  void reset();
  /// Whether the facts allow any.
  bool arePossible() const { return !Known.empty(); }
  /// Whether a thread's next read may have to wait for the sake of one: to make
  /// it, or to read it.
  [[gnu::noinline]] bool concern(ThreadIndex) const;

  /// Appends the promises that a thread may make before its next operation. The
  /// Variant of each says which write it is. False if the search must stop.
  bool list(ThreadIndex, ReservedStack<Alternative> &, bool OnlyIfAwaited);
  /// As list, for all the threads of an execution in which none can move.
  bool listAtStandstill(ReservedStack<Alternative> &);
  /// Returns the promise.
  EventId make(const Alternative &);
  /// The execution is to end here, without another.
  void decline();
  /// It goes on after all, past an assumption.
  void reconsider();

  /// The promise that must be a thread's next event, or None.
  EventId dueFrom(ThreadIndex T) const {
    return G.openPromises() ? find(T, G.length(T) + 1) : EventId::None;
  }
  bool hasOpen(ThreadIndex T) const { return find(T, 0) != EventId::None; }
  /// Whether the thread's next operation writes the promise's cell.
  [[gnu::cold]] bool fits(EventId Promise) const;
  /// Appends the ways in which it keeps the promise, reading no write before
  /// Floor. False if the search must stop.
  [[gnu::noinline]] bool listKeeping(EventId Promise, EventId Floor,
                                     ReservedStack<Alternative> &);
  [[gnu::noinline]] void keep(EventId Promise, const Alternative &);
  /// The first of this execution.
  EventId first() const { return Made.front().Id; }

private:
  struct Promise {
    EventId Id;
    uint32_t Which; ///< In Known.
  };
  class Pretence;

  std::span<const Promise> made() const {
    return std::span(Made).first(G.promises());
  }
  /// An open promise of a thread at a position, or at any if that is zero.
  [[gnu::noinline]] EventId find(ThreadIndex, int32_t Position) const;
  const EarlyWrite &writeOf(EventId Id) const;
  std::span<const EarlyWrite> knownAt(ThreadIndex) const;
  bool isAwaited(const EarlyWrite &, ThreadIndex By) const;

  Execution &X;
  Graph &G;
  Alternatives &Options;
  MixedSizes &Sizes;
  Recording &Records;
  std::vector<EarlyWrite> Known; ///< By thread, and then by read.
  std::vector<std::pair<Address, unsigned>> Cells; ///< Theirs, each once.
  std::vector<Promise> Made; ///< It is valid as far as the graph has promises.
  uint64_t IsDeclined = 0;   ///< On the trail.
};

} // namespace fencepost::graph

#endif
