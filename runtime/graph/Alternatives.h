// The consistent ways to extend an execution by one thread's next operation.

#ifndef FENCEPOST_GRAPH_ALTERNATIVES_H
#define FENCEPOST_GRAPH_ALTERNATIVES_H

#include "graph/Pairs.h"
#include "graph/Promises.h"

namespace fencepost::graph {

class Alternatives {
public:
  Alternatives(Execution &X, Postponement &Reads, MixedSizes &Sizes,
               Promises &Early, Pairs &Twos)
      : X(X), G(X.G), Reads(Reads), Sizes(Sizes), Early(Early), Twos(Twos) {}

  /// Appends them, the newest write first, and marks the earlier reads that the
  /// operation shows to be worth postponing. False if the search must stop.
  bool list(ThreadIndex, ReservedStack<Alternative> &);
  /// As list, for an access, whatever its thread has promised.
  bool listAccess(ThreadIndex, ReservedStack<Alternative> &);
  /// As list, for a caller that never comes back for another alternative. They
  /// are valid until the next call.
  std::optional<std::span<const Alternative>> listOnce(ThreadIndex);
  /// The first variant on the newest write, whether or not the thread has
  /// passed that over. It sleeps if there is none, or if the search must stop.
  Alternative onNewest(ThreadIndex);

private:
  bool listWhole(ThreadIndex, ReservedStack<Alternative> &);
  bool allowsOlder(ThreadIndex, const Alternative &, EventId Oldest, int Age);
  [[gnu::noinline]] bool allowsByLeaps(ThreadIndex, const Alternative &,
                                       EventId Oldest, int Age);
  /// Adds the alternative's event just for as long as it takes to ask the
  /// rules.
  bool passesTrial(ThreadIndex, const Alternative &,
                   bool (Consistency::*Test)());
  bool isNewest(const Alternative &) const;

  Execution &X;
  Graph &G;
  Postponement &Reads;
  MixedSizes &Sizes;
  Promises &Early;
  Pairs &Twos;
  ReservedStack<Alternative> Listed;
  /// For the operation that is being listed, by whether it writes: up to what
  /// age in coherence order its sources are allowed, and from what age not.
  struct Ages {
    int Allowed = 0, Forbidden = INT32_MAX;
  };
  std::array<Ages, 2> Judged;
};

} // namespace fencepost::graph

#endif
