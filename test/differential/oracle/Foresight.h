// Which reads may take a value before it is written, and which values.
//
// Build an execution with load buffering in program order, until each thread
// that is left needs a write that is still missing. Those needs form a cycle.
// The machines allow no cycle of kept pairs, so one of these reads is passed by
// a later write of its own thread. It is enough to let such reads await a write.
//
// A write is made whatever is returned to the reads that it is not kept after.
// So its value first shows in a graph where it owes nothing to a read that
// awaits. Foresight collects both facts from every graph, and the enumeration is
// repeated until it learns no more. To know too much costs only time, since an
// execution counts only when each read has its write and the axioms hold.
//
// A compare-exchange keeps more in order when it succeeds than when it fails. So
// a read that gives it its expected value counts as passed in any case.

#ifndef FENCEPOST_TEST_ORACLE_FORESIGHT_H
#define FENCEPOST_TEST_ORACLE_FORESIGHT_H

#include "Axioms.h"

#include <map>

namespace oracle {

/// A bit for each thread.
using ThreadSet = uint64_t;

class Foresight {
public:
  /// Causes is that of the graph's Judgement.
  void learn(const Graph &Events, const Relation &Causes);

  /// The values that Read may await from one of Writers.
  std::vector<uint64_t> valuesFor(const Event &Read, ThreadSet Writers) const;

  /// Whether one of Writers may make the write that Read awaits.
  bool mayBeWritten(const Event &Read, ThreadSet Writers) const;

  /// Whether the two let the same reads await the same values.
  bool offersSameAs(const Foresight &Other) const;

private:
  /// The thread and instruction of each read that a write passes.
  std::set<std::pair<int, size_t>> Passed;
  /// Who writes each value to each place.
  std::map<int, std::map<uint64_t, ThreadSet>> Written;
};

} // namespace oracle

#endif
