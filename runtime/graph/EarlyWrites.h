// Finds the writes that load buffering lets take effect early.
//
// A *load-buffering race* is a read and a write to one cell, such that the
// write comes after the read by program order and reads-from, and yet is not
// ordered after it (Moiseenko, Kokologiannakis and Vafeiadis, OOPSLA 2022). The
// read could then have taken that write. Each write by which the path leaves
// the read's thread becomes an EarlyWrite. With no race in any execution there
// is none, and nothing is left to explore. docs/searches.md has the argument.

#ifndef FENCEPOST_GRAPH_EARLYWRITES_H
#define FENCEPOST_GRAPH_EARLYWRITES_H

#include "graph/Execution.h"
#include "graph/OrderedAfter.h"

namespace fencepost::graph {

/// A thread that waits at one read may promise one of its later writes. Events
/// go by their positions in the thread.
struct EarlyWrite {
  ThreadId By;
  uint8_t Size;
  int32_t Read, Position;
  Address Cell;
  Value Written;
};

/// Those of the facts, by thread and then by read.
std::vector<EarlyWrite> earlyWritesOf(const Program &);

class BufferingRaces {
public:
  explicit BufferingRaces(const Execution &X) : X(X), G(X.G) {}

  void reset() { Found.clear(); }
  /// Looks for the races of a write, or of an update that might have been one.
  /// No promise may be open: a value from an execution that is impossible could
  /// lead to ever more of them.
  void check(EventId Write);
  /// The facts that the search did not assume. It may go on without them, but
  /// proves nothing.
  const Facts &found() const { return Found; }

private:
  void checkThread(ThreadIndex, EventId Write);
  /// False if the read is ordered before the write.
  bool checkPair(EventId Read, EventId Write);
  bool isReadByOthers(EventId Write) const;
  bool overlap(EventId, EventId) const;
  EarlyWrite describe(EventId Read, EventId Write) const;

  const Execution &X;
  const Graph &G;
  OrderedAfter Later{G};
  /// The writes of one thread that may pass the event that is being looked at.
  std::vector<EventId> Exits;
  Facts Found;
};

} // namespace fencepost::graph

#endif
