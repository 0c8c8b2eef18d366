// The part of a failing trace that its culprits depend on, as a graph.

#ifndef FENCEPOST_REPORT_EXECUTION_H
#define FENCEPOST_REPORT_EXECUTION_H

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

/// Steps are named by their index in the trace. The kept ones are closed under
/// program order and reads-from, so they too are an execution of the program.
/// Flushes and switched-off fences are never kept. The result must outlive
/// this.
class Execution {
public:
  explicit Execution(const Result &);

  const Result &result() const { return Outcome; }
  const Trace &trace() const { return Outcome.Failing; }
  const Step &operator[](int I) const { return trace().Steps[I]; }
  /// Counts the steps that are not kept too.
  int size() const { return static_cast<int>(trace().Steps.size()); }

  /// The kept steps, in the trace's order.
  const std::vector<int> &steps() const { return Kept; }
  /// The kept steps of each thread.
  const std::vector<std::vector<int>> &threads() const { return Threads; }
  /// Only immediate edges: program order and coherence are their closures.
  const std::vector<Edge> &edgesFrom(int I) const { return Edges[I]; }

  /// The trace's culprits, except that a leave and an entry become two entries
  /// if the second does not depend on the leave.
  const std::vector<int> &culprits() const { return Culprits; }
  bool isCulprit(int I) const;
  bool bothInside() const;
  bool isEndless() const { return trace().CycleStart != Step::None; }
  bool inCycle(int I) const {
    return isEndless() && I >= trace().CycleStart &&
           (*this)[I].Kind != StepKind::Blocked;
  }
  /// The failure is one of progress, and so a claim about every thread.
  bool isStuck() const;
  /// Whether step I is best shown after all others.
  bool comesLast(int I) const;

  /// Whether step I's cell overlaps in part with a scheduled access.
  bool isMixed(int I) const { return Mixed.contains((*this)[I].Cell); }
  /// One address for all the accesses that overlap with step I's, in turn.
  Address cellOf(int I) const;
  /// Where access I starts, and where others start within it. Two accesses
  /// that overlap have one of these in common.
  std::vector<Address> startsIn(int I) const;
  /// The write from which step I read one byte.
  int sourceAt(int I, Address Byte) const;
  /// In coherence order. Every write is newer than Step::None.
  bool isNewer(int Write, int Than) const;

private:
  void findOverlaps();
  void findCauses();
  std::vector<bool> closureOf(const std::vector<int> &Roots) const;
  void preferTwoEntries();
  bool needsEveryStep() const;
  void addCoherence();

  const Result &Outcome;
  std::vector<int> Culprits;
  std::vector<int> Kept;
  std::vector<std::vector<int>> Threads;
  /// The edges into each step, of the kinds that follow the trace's order.
  std::vector<std::vector<Edge>> Causes;
  std::vector<std::vector<Edge>> Edges;
  /// The starts of the accesses that overlap in part, and their cellOf.
  std::map<Address, Address> Mixed;
};

} // namespace fencepost::report

#endif
