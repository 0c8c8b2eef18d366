// One partial execution: a graph, and the program's threads as they stand at
// its end. The other classes of the search read and extend it.

#ifndef FENCEPOST_GRAPH_EXECUTION_H
#define FENCEPOST_GRAPH_EXECUTION_H

#include "graph/Cells.h"
#include "graph/Consistency.h"
#include "graph/Schedule.h"
#include "graph/Units.h"
#include "program/Program.h"
#include "support/Interner.h"

namespace fencepost::graph {

/// One way to answer an operation.
struct Alternative {
  /// The write to read, or to place a store after.
  EventId Source = EventId::None;
  uint32_t Variant = 0; ///< Also the value of a Choose.
  /// Of a split access: the number in Execution::SourceLists of its parts'
  /// sources, Source being the first.
  uint32_t Sources = 0;
  Effect Does;
};

/// What came of taking an alternative.
enum class StepResult : uint8_t {
  Made,
  /// The thread merely went round a waiting loop. Undo this: it is the same as
  /// not having read yet.
  Waited,
  /// The execution is inconsistent, or is built elsewhere. Undo it.
  Dead,
  Stopped ///< See Execution::Why.
};

/// Why the whole search must stop.
struct Stop {
  Ending End = Ending::Done;
  FailureKind Kind = FailureKind::Assertion;
  std::string Message;
  Location Where;
};

class Execution {
public:
  explicit Execution(Program &Subject) : Subject(Subject) {}

  /// Leaves it without events or threads.
  void reset(Model, bool Samples);
  /// Gives the graph's newest thread index to a thread.
  void addThread(ThreadIndex, SuspendedThread &);

  SuspendedThread &thread(ThreadIndex T) const { return *Threads[T]; }
  const Operation &next(ThreadIndex T) const { return Threads[T]->Next; }
  /// None if this execution has not created the thread with that ThreadId.
  ThreadIndex indexOf(Value Id) const;
  /// A thread that has finished and that T's Join is yet to join, or None.
  ThreadIndex joinableBy(ThreadIndex T) const;
  /// Whether the thread's next operation reads, and is not bound to its last.
  bool mayPostpone(ThreadIndex T) const {
    return Ready.Readers.contains(T) && Ready.InBlock != T && Ready.InPair != T;
  }
  Location locationOf(ThreadIndex T) const {
    return Subject.locationOf(thread(T));
  }

  /// What an access reads, or overwrites.
  Value oldValue(const Alternative &A) const {
    return A.Sources ? joinedValue(A) : G[A.Source].Val;
  }
  /// What the thread's operation does with these sources, in this variant.
  Effect effectOf(ThreadIndex, const Alternative &) const;
  /// The event for an alternative, as the rules see it before it is added.
  Candidate candidate(ThreadIndex, const Alternative &) const;
  /// Fills in the graph's draft.
  Event &draft(ThreadIndex, const Alternative &);
  EventId addDraft() {
    EventId Id = G.add();
    Rules->synchronise(Id);
    return Id;
  }
  /// Follows a load-linked or a store-conditional.
  void setLink(ThreadIndex, const Alternative &);

  /// Each sets Why, and returns Stopped.
  [[gnu::cold]] StepResult stop(Ending, std::string Message, ThreadIndex At);
  [[gnu::cold]] StepResult restartWith(const Fact &);

  Program &Subject;
  Graph G;
  std::unique_ptr<Consistency> Rules;
  Schedule Ready;
  Cells Places;
  Interner SourceLists;
  /// Only this execution is wanted, so no alternative need be kept.
  bool IsSample = false;
  Stop Why;
  /// Null unless the model runsOutOfOrder.
  Instruction (*InstructionOf)(Action) = nullptr;

private:
  [[gnu::noinline]] void constrainDraft(ThreadIndex, const Effect &);
  [[gnu::noinline]] Value joinedValue(const Alternative &) const;

  std::optional<Model> ModelOfRules;
  PerIndex<SuspendedThread *> Threads{};
  PerThread<ThreadIndex> Indices{};
  /// On the trail: the sources of each thread's load-linked, or zero.
  PerIndex<uint64_t> Links{};
};

} // namespace fencepost::graph

#endif
