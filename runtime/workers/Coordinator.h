// Drives one graph search to its end, a stretch at a time.

#ifndef FENCEPOST_WORKERS_COORDINATOR_H
#define FENCEPOST_WORKERS_COORDINATOR_H

#include "graph/Search.h"
#include "workers/Frontier.h"
#include "workers/Progress.h"

namespace fencepost {

struct Options;

/// May be destroyed at any time, and a run may make any number.
class Coordinator {
public:
  Coordinator(const Options &, const graph::Settings &, const Facts &);

  /// Explores about Steps more steps, and returns the totals so far. End stays
  /// Done until a unit ends otherwise, and is never Learnt: the search then
  /// starts again by itself, with new facts and counts. An interrupt that
  /// leaves work undone is a Limit, with interruptMessage().
  const graph::UnitReport &advance(uint64_t Steps);

  /// Whether nothing is left, or End is no longer Done.
  bool finished() const;

private:
  graph::Settings Search;
  graph::UnitReport Totals;
  workers::Frontier Work;
  Progress Line;
};

} // namespace fencepost

#endif
