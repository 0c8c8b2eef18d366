// What a search found, as plain data.

#ifndef FENCEPOST_TRACE_RESULT_H
#define FENCEPOST_TRACE_RESULT_H

#include "model/Model.h"
#include "trace/Engine.h"

#include <map>
#include <optional>
#include <set>
#include <string>
#include <vector>

namespace fencepost {

/// Refused: the program reached something that is not modelled.
enum class Verdict : uint8_t { Verified, Violation, Inconclusive, Refused };

enum class FailureKind : uint8_t {
  Assertion,
  MutualExclusion,
  DataRace,
  Deadlock,
  Livelock,
  Starvation,
  MemoryError,
  Misuse,
  Crash
};

struct Location {
  std::string File;
  std::string Directory; ///< What a relative File is relative to.
  std::string Function;
  unsigned Line = 0; ///< Zero if unknown.
  unsigned Column = 0;
};

enum class StepKind : uint8_t {
  Load, ///< Also a compare-exchange that failed.
  Store,
  Update,
  Fence,
  Flush, ///< The buffered store Source reaches memory.
  Create,
  Join,
  Finish,
  Choose,
  Enter,
  Leave,
  Noncritical,
  Doorway,
  AtomicBegin,
  AtomicEnd,
  Free,
  Blocked, ///< Where a thread sleeps or spins at the end of a deadlock.
  Failure, ///< Where an assertion, a crash or a misuse stopped a thread.
  /// All threads run on, with nothing reordered, until the culprits. It follows
  /// every other step.
  RunOn
};

/// One thing that a thread did.
struct Step {
  static constexpr int None = -1;

  unsigned Thread = 0;
  StepKind Kind = StepKind::Load;
  /// The library call that this step is part of, such as "pthread_mutex_lock".
  /// The values of such a step are the runtime's and mean nothing to a user.
  std::string Call;
  Location Where;              ///< The innermost position in the user's code.
  std::vector<Location> Stack; ///< The user's frames, from Where outwards.

  Address Cell = Address::Null;
  size_t Size = 0;
  std::string Variable;
  std::string Read;    ///< What a Load or Update saw, or a Choose chose.
  std::string Written; ///< What a Store or Update wrote.
  std::string Initial; ///< What the cell held before the trace's first access.
  Order Ordering = Order::Plain;
  Variety Computes = Variety::Simple;
  Order OtherOrdering = Order::Plain; ///< As in Action.
  bool Volatile = false;
  bool FailedExchange = false;
  bool Spurious = false;
  /// On tso and pso, the thread's store buffer is empty after this step.
  bool Drains = false;
  /// How the result's model orders it; see orderSteps.
  Guarantees Ordered;
  /// Whether the search chose this step's outcome. Other accesses are plain
  /// ones that act on memory at once.
  bool Scheduled = false;
  /// The step whose write this one read or flushed; None for the first value.
  int Source = None;
  /// The earlier writes that it also read, if Source did not write every byte.
  std::vector<int> OtherSources;
  /// Under a model that runsOutOfOrder: the scheduled reads that it depends on.
  std::vector<Dependency> Needs;
  /// Orders the writes to each byte as they reach memory.
  unsigned Coherence = 0;
  unsigned OtherThread = 0; ///< Of a Create or Join.
  /// The access's or fence's index in the program's site table. None for a
  /// library call.
  int SiteIndex = None;
  int Probe = None; ///< The number of the probe that a Fence comes from.
};

/// A failing execution. Each step follows its thread's earlier steps, and its
/// Source unless there is load buffering. Steps of other threads may then
/// follow the failure. Only the state search gives Flush steps and an order
/// that a machine could have run. A fence of Relaxed order is a site that was
/// switched off.
struct Trace {
  std::vector<Step> Steps;
  /// The steps that make the failure: both accesses of a race, both entries
  /// (or the leave and the entry) of a section, each Blocked step, the Failure.
  std::vector<int> Culprits;
  int CycleStart = Step::None; ///< The steps from here on repeat for ever.
  std::optional<unsigned> Starving;
  std::vector<std::string> ThreadFunctions; ///< By thread.
  std::string Output;
};

inline Action actionOf(const Step &S) {
  static_assert(raw(StepKind::Fence) == Action::Fence);
  return {S.Kind <= StepKind::Fence ? static_cast<Action::Form>(S.Kind)
                                    : Action::Other,
          S.Ordering, S.Drains, S.Computes, S.OtherOrdering};
}

/// Has a model say what orders each step.
inline void orderSteps(Trace &Recorded, Model M) {
  for (Step &S : Recorded.Steps)
    S.Ordered = definitionOf(M).GuaranteesOf(actionOf(S));
}

/// The reachable states of a small program, as a textbook draws them.
struct StateDiagram {
  /// Where one thread is, in one state.
  struct Place {
    Location Where;
    std::string Action;              ///< What it does next.
    bool Inside = false;             ///< Its critical section.
    std::vector<std::string> Buffer; ///< Such as "x = 1", the oldest first.
  };

  struct Node {
    std::vector<Place> Places;       ///< One for each of Threads.
    std::vector<std::string> Values; ///< One for each of Variables.
    std::string Failure;             ///< What is wrong here, if anything is.
    bool Continues = false;          ///< Some of its steps are left out.
  };

  struct Arc {
    unsigned From = 0;
    unsigned To = 0;
    unsigned Thread = 0;
    std::string Action;   ///< Empty if it is just the thread's next one.
    bool OnPath = false;  ///< Part of the way to the failure.
    bool OnCycle = false; ///< Part of the endless run that is the failure.
  };

  Model MemoryModel = Model::SC;
  std::vector<unsigned> Threads;
  std::vector<std::string> Variables;
  std::vector<Node> Nodes;
  bool HasStart = true; ///< The first node is the start.
  std::vector<Arc> Arcs;
  /// Says what is left out, if these are not all the states.
  std::string Omission;
};

/// One model's answer.
struct Result {
  static constexpr uint64_t Unbounded = UINT64_MAX;

  Model MemoryModel = Model::SC;
  Engine Search = Engine::Graph;
  Verdict Answer = Verdict::Inconclusive;
  FailureKind Kind = FailureKind::Assertion; ///< Of a Violation.
  /// What failed, which limit cut the search, or what was refused.
  std::string Message;
  Location Where; ///< Of what Message speaks of, if it has a place.
  std::vector<std::string> Notes;
  /// It is inconclusive although the search has ended, so no other can do
  /// better.
  bool IsExhaustive = false;
  /// The model whose verdict this one's follows from, if its own search did not
  /// end. A Violation then has that model's failure.
  std::optional<Model> ImpliedBy;
  /// Of a Violation on a weak model: whether the program fails under sc too,
  /// if that was settled. If so, Failing is an execution without reordering.
  std::optional<bool> FailsUnderSc;

  uint64_t Executions = 0;
  uint64_t DeadEnds = 0; ///< Partial executions that the graph search dropped.
  /// By the reason's name: dead ends, or states of the state search.
  std::map<std::string, uint64_t> Dropped;
  uint64_t States = 0;
  uint64_t Transitions = 0;
  uint64_t StateBytes = 0; ///< Held by the visited set.
  double Seconds = 0;

  Trace Failing;
  std::string Replay;
  std::optional<std::set<std::string>> Outcomes;
  std::optional<uint64_t> Overtaking;
  std::optional<StateDiagram> Diagram;
};

} // namespace fencepost

#endif
