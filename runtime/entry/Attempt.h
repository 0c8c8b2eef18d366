// One search under one model, which gets its answer a turn at a time.

#ifndef FENCEPOST_ENTRY_ATTEMPT_H
#define FENCEPOST_ENTRY_ATTEMPT_H

#include "entry/Workbench.h"
#include "options/Options.h"

namespace fencepost {

/// A turn of a search takes at least about this much work. A unit of work is a
/// step of the graph search, of which ten million take about a second. Every
/// budget counts work, so that no answer depends on the clock.
inline constexpr uint64_t TurnWork = 200000;

class Attempt {
public:
  virtual ~Attempt() = default;

  /// Does about so much work, and returns how much it was. With none it only
  /// looks after its workers.
  virtual uint64_t advance(uint64_t Work) = 0;
  virtual bool isOver() const = 0;
  /// Whether it may yet give a proof.
  virtual bool isHopeful() const { return !isOver(); }
  /// Inconclusive, with the counts so far, if it is not over. A violation is
  /// replayed for its trace.
  virtual Result result() = 0;
};

} // namespace fencepost

#endif
