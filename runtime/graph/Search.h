// The depth-first search that builds each consistent graph once.
//
// A graph without a cycle in program order and reads-from can be built event by
// event, each read after its write. A fixed rule picks the thread to move. A
// store takes each possible place in coherence order. A read takes each write
// that it can, or is postponed: it passes over them all and waits for a new
// one. Two alternatives of a step never lead to the same graph, and every graph
// agrees with one of them. A graph with such a cycle needs Promises, and may be
// built once for each way of breaking it.

#ifndef FENCEPOST_GRAPH_SEARCH_H
#define FENCEPOST_GRAPH_SEARCH_H

#include "graph/Deadlock.h"

namespace fencepost::graph {

/// Between calls it leaves the program as it found it, so any number of
/// searches can take turns with one program.
class Search final : public Explorer {
public:
  explicit Search(Program &Subject) : B(Subject) {}

  UnitReport explore(const Settings &, const Facts &, const WorkUnit &,
                     uint64_t Budget) override;

  /// Runs one execution with full recording, and fills in the verdict, kind,
  /// message, place and trace. The verdict is Refused if it does not fail.
  Result replay(Recorder &, const Settings &, const Facts &, const Path &);

  /// The message of an Endless search, with the names of locals and heap
  /// objects, which only a recorded execution knows.
  std::string describeEndlessLoop(Recorder &, const Settings &,
                                  const UnitReport &);

  /// Looks briefly for a failure whose accesses go before the newest write at
  /// most so many times.
  std::optional<Path> findPlainFailure(const Settings &, const Facts &,
                                       unsigned Stale, uint64_t Budget);

private:
  /// A step with a choice.
  struct Node {
    Builder::Checkpoint At;
    uint32_t First; ///< In Choices.
    uint32_t Count;
    uint32_t Taken;     ///< Or Postpone.
    ThreadIndex Thread; ///< None for the choice of a promise.
    bool CanPostpone;
  };

  StepResult begin(const Settings &, const Facts &, const Path &, Recorder *);
  /// Made at a leaf, or before one if it sets Unfinished.
  StepResult descend();
  /// As descend, but no thread goes past a false assumption.
  StepResult descendToStandstill();
  /// As descend, but only until no thread can move.
  StepResult moveThreads();
  [[gnu::noinline]] bool mustPause();
  StepResult open(ThreadIndex, uint32_t First);
  /// As open, for a read whose one alternative the search will not come back
  /// to.
  StepResult pass(ThreadIndex);
  [[gnu::noinline]] StepResult openPromises(uint32_t First);
  StepResult take(ThreadIndex, const Alternative &);
  StepResult attempt(Node &);
  bool advance(Node &);
  bool mayGoStale() const;
  /// Moves to the next alternative that has not been explored.
  bool backtrack(size_t Floor);
  /// How many nodes there are when the unit's first one is the last.
  size_t floor() const { return std::min(Prefix->size(), SharedDepth + 1); }
  void count(Leaf, bool Outcomes);
  void leaveWork(bool AtLeaf);
  void leaveDeepWork(bool AtLeaf);
  Path path(size_t Length) const;
  uint64_t work() const { return Report.Steps + B.otherWork(); }

  Builder B;
  ReservedStack<Node> Nodes{4 * Graph::MostEvents};
  ReservedStack<Alternative> Choices{size_t{1} << 30};
  const Path *Prefix = nullptr;
  size_t Followed = 0; ///< Of its steps.
  UnitReport Report;
  std::set<Value> Outputs;
  uint64_t Budget = 0;
  /// The work until the search first got beyond its prefix, or zero until then.
  uint64_t WorkToCatchUp = 0;
  uint64_t NextWatch = 0;
  bool Unfinished = false;
  bool Diverged = false;
  std::optional<unsigned> MostStale; ///< Makes the search incomplete.
};

} // namespace fencepost::graph

#endif
