// The part of a failing trace that its culprits depend on, as a graph.

#ifndef FENCEPOST_REPORT_FAILUREGRAPH_H
#define FENCEPOST_REPORT_FAILUREGRAPH_H

#include "trace/Result.h"

#include <map>

namespace fencepost::report {

enum class Relation : uint8_t {
  ProgramOrder,
  ThreadOrder, ///< From a Create, or to a Join.
  ReadsFrom,
  Coherence, ///< From a write to the next write to its cell.
  FromRead   ///< From a load to the first write that it did not see.
};

constexpr const char *abbreviationOf(Relation R) {
  return std::array{"po", "thread", "rf", "co", "fr"}[raw(R)];
}

struct Edge {
  int From;
  int To;
  Relation Kind;
};

inline bool isRead(const Step &S) {
  return S.Kind == StepKind::Load || S.Kind == StepKind::Update;
}
inline bool isWrite(const Step &S) {
  return S.Kind == StepKind::Store || S.Kind == StepKind::Update;
}
inline bool isAccess(const Step &S) { return isRead(S) || isWrite(S); }

/// Steps are named by their index in the trace. The graph keeps the porf prefix
/// of the culprits (their closure under program order and reads-from), which is
/// itself an execution of the program. It keeps the whole trace where the
/// failure may depend on other steps. Flushes and switched-off fences are never
/// kept. The result must outlive this.
class FailureGraph {
public:
  explicit FailureGraph(const Result &);

  const Result &result() const { return Outcome; }
  const Trace &trace() const { return Outcome.Failing; }
  const Step &operator[](int I) const { return trace().Steps[I]; }
  /// The length of the trace, with the steps that are not kept.
  int size() const { return static_cast<int>(trace().Steps.size()); }

  /// The kept steps, in the trace's order.
  const std::vector<int> &steps() const { return Kept; }
  /// The kept steps of each thread.
  const std::vector<std::vector<int>> &threads() const { return Threads; }
  /// Only immediate edges: program order and coherence are their closures.
  const std::vector<Edge> &edgesFrom(int I) const { return Edges[I]; }

  /// The trace's culprits. If those are one thread's leave of a critical
  /// section and another's entry that does not depend on it, the leave is
  /// replaced by its own entry, so that both threads are shown inside.
  const std::vector<int> &culprits() const { return Culprits; }
  bool isCulprit(int I) const;
  bool bothInside() const;
  /// Of a memory error between two threads: the access, and then the free.
  std::optional<std::pair<int, int>> accessAndFree() const;
  bool isEndless() const { return trace().CycleStart != Step::None; }
  bool inCycle(int I) const {
    return isEndless() && I >= trace().CycleStart &&
           (*this)[I].Kind != StepKind::Blocked;
  }
  /// Whether the failure is one of liveness, and so a claim about every thread.
  bool isStuck() const;
  /// The failure comes after steps that were not recorded, and may draw on any
  /// that were.
  bool runsOn() const;
  /// Whether step I is best shown after all others.
  bool comesLast(int I) const;

  /// Whether step I's cell overlaps in part with a scheduled access.
  bool isMixed(int I) const { return Mixed.contains((*this)[I].Cell); }
  /// One address for all the accesses that overlap with step I's, directly or
  /// through others.
  Address cellOf(int I) const;
  /// Where access I starts, and where others start within it. Two accesses
  /// that overlap have one of these in common.
  std::vector<Address> startsIn(int I) const;
  /// The write from which step I read one byte.
  int sourceAt(int I, Address Byte) const;
  /// Whether Write follows Than in coherence order. Every write is newer than
  /// Step::None.
  bool isNewer(int Write, int Than) const;

private:
  void findOverlaps();
  void findPorfEdges();
  std::vector<bool> porfPrefixOf(const std::vector<int> &Roots) const;
  void preferTwoEntries();
  bool needsEveryStep() const;
  void addCoherence();

  const Result &Outcome;
  std::vector<int> Culprits;
  std::vector<int> Kept;
  std::vector<std::vector<int>> Threads;
  /// The edges of program order, thread order and reads-from into each step.
  std::vector<std::vector<Edge>> PorfEdges;
  std::vector<std::vector<Edge>> Edges;
  /// Maps the start of each access that overlaps another in part to its cellOf.
  std::map<Address, Address> Mixed;
};

} // namespace fencepost::report

#endif
