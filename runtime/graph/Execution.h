// One partial execution: the program's threads together with their graph. It
// offers each thread's alternatives, takes one, and goes back.

#ifndef FENCEPOST_GRAPH_EXECUTION_H
#define FENCEPOST_GRAPH_EXECUTION_H

#include "graph/Cells.h"
#include "graph/Histories.h"
#include "graph/LaneSet.h"
#include "graph/Rc11.h"
#include "graph/Search.h"
#include "program/Program.h"
#include "program/WriteOrder.h"
#include "support/Interner.h"

namespace fencepost::graph {

/// One way to answer an operation.
struct Alternative {
  /// The write to read, or to place a store after.
  EventId Source = EventId::None;
  uint32_t Variant = 0; ///< Also the value of a Choose.
  /// Of a split access: the number of its parts' sources, Source being the
  /// first.
  uint32_t Sources = 0;
  Effect Does;
};

/// What came of taking an alternative.
enum class Progress : uint8_t {
  Made,
  /// The thread merely went round a waiting loop. Undo this: it is the same as
  /// not having read yet.
  Waited,
  /// The execution is inconsistent, or is built elsewhere. Undo it.
  Dead,
  Stopped ///< See Execution::stop.
};

/// What an execution is once no thread can move.
enum class Leaf : uint8_t {
  Complete,
  Bounded, ///< A loop was cut.
  /// A read was postponed for a write that never came, a waiting loop would go
  /// on with newer values, or a thread dropped the execution.
  DeadEnd,
  Deadlock,
  Stopped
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
  struct Schedule {
    LaneSet Eager;     ///< Their next operation reads nothing.
    LaneSet Readers;   ///< There is a write that they have not refused.
    LaneSet Postponed; ///< They wait for a new write.
    LaneSet Joining;
    LaneSet Parked;    ///< A round of a wait is in the graph, and stays there.
    LaneSet Following; ///< They wait for their twin to move first.
    LaneId Last = LaneId{0};
    LaneId InBlock = LaneId::None;
    bool Exited = false;
    bool Cut = false;
    std::optional<Drop> Dropped; ///< Why a thread gave the execution up.
  };

  struct Checkpoint {
    Schedule Lanes;
    Trail::Mark Memory;
    size_t RaceRecords;
    EventId Events;
  };

  /// There is one, as there is one program.
  static Execution &instance();

  /// Runs the main thread to its first operation. Each begin needs its end.
  Progress begin(const Settings &, const Facts &, bool Sampling,
                 bool Recording);
  void end();

  Checkpoint checkpoint();
  void restore(const Checkpoint &);

  /// The lane to move next, in the one order that the search builds graphs in.
  LaneId pick() const;
  const Schedule &schedule() const { return Now; }
  const Operation &next(LaneId L) const { return Lanes[raw(L)].Runs->Next; }
  const Thread &thread(LaneId L) const { return *Lanes[raw(L)].Runs; }

  /// Appends the lane's consistent alternatives, newest write first. Returns
  /// false if the search must stop.
  bool list(LaneId, ReservedStack<Alternative> &);
  /// As list, for a caller that never comes back for another alternative. They
  /// are valid until the next call.
  std::optional<std::span<const Alternative>> listOnce(LaneId);
  Progress take(LaneId, const Alternative &);

  bool canPostpone(LaneId L) const {
    return Now.Readers.contains(L) && Now.InBlock != L;
  }
  /// The lane refuses every write so far.
  void postpone(LaneId);
  /// For a lane that has no alternative.
  Progress wait(LaneId);
  /// Whether the read that has this number, in whichever alternative, might
  /// also read a write that is added after it. Reset by list.
  bool &needsPostponing(EventId Read) { return Notes[raw(Read)].Overtaken; }
  /// What an access reads, or overwrites.
  Value oldValue(const Alternative &A) const {
    return A.Sources ? joinedValue(A) : G[A.Source].Val;
  }
  /// Whether take has already given Waited for this value, at this place.
  bool isKnownWait(LaneId L, const Alternative &A) const {
    const Histories::Entry *Outcome = outcomeOf(L, A);
    return Outcome && Outcome->WaitsFrom != Histories::Entry::GoesOn;
  }

  /// Lets a parked lane go round again.
  Progress unpark(LaneId);
  /// May add events; see also recordDeadlock.
  Leaf judge();
  void recordDeadlock();
  /// Where a thread sleeps or spins at a Complete leaf, if one does.
  std::optional<Location> stuckAt() const;

  /// How many events have been looked at since begin, to find alternatives.
  uint64_t effort() const { return Effort; }
  const Stop &stop() const { return Why; }
  /// The first loop that was cut since begin.
  const std::optional<Location> &cutLoop() const { return CutLoop; }
  /// Has a thread stop under the debugger.
  void trapInBlockedThread();

private:
  /// Words marked as trailed are restored with the program's memory.
  struct Lane {
    Thread *Runs = nullptr;
    uint64_t SavedAt = 0;
    /// Trailed: the lane's length, and above it the first event that its read
    /// may still take.
    uint64_t Refusal = 0;
    uint64_t Link = 0; ///< Trailed: linkTo of its load-linked.
    HistoryId Start = HistoryId::None;

    LaneId Leader = LaneId::None;    ///< The twin created just before.
    LaneId FirstTwin = LaneId::None; ///< Of a Leader's group.
    uint64_t Tied = 0;  ///< Trailed: it has done just what its Leader did.
    uint64_t Twins = 0; ///< Trailed: the size of the group that it is first of.
    uint64_t Owed = 0;  ///< Trailed: the twins that it has yet to join.
    uint64_t Joins = 0; ///< Trailed: the first of those twins.
    Operation Origin;   ///< The Create that made it.
  };

  /// The search's own notes on an event.
  struct Note {
    HistoryId History; ///< Of its thread, at the next operation.
    EventId Refused;   ///< The lane's threshold when the event was added.
    uint32_t Variant;
    int Step;         ///< In the trace that is being recorded.
    bool BeforePlain; ///< A plain access follows it in its lane.
    bool Overtaken;
    bool Symmetric; ///< A twin has done the same, or yet may.
  };

  Execution();

  Lane &lane(LaneId L) { return Lanes[raw(L)]; }
  HistoryId historyAt(LaneId L, int32_t Length) const {
    return Length ? Notes[raw(G.at(L, Length))].History : Lanes[raw(L)].Start;
  }
  static uint64_t linkTo(const Alternative &A) {
    return uint64_t{A.Sources} << 32 | raw(A.Source);
  }
  /// What taking an alternative of a read is known to lead to.
  const Histories::Entry *outcomeOf(LaneId L, const Alternative &A) const {
    return A.Variant || A.Source == EventId::None
               ? nullptr
               : Tried.find(historyAt(L, G.length(L)), oldValue(A));
  }
  [[gnu::cold]] Progress haltAtLimit(LaneId);
  [[gnu::cold]] Progress cutOrHalt(LaneId);
  [[gnu::cold]] Progress halt(Ending, std::string Message, Location Where);
  [[gnu::cold]] Progress learnt(const Fact &);

  // Alternatives.cpp
  bool prepareCell(LaneId, Cells::Entry &);
  EventId threshold(LaneId) const;
  /// What the operation does with these sources, in this variant.
  Effect effectOf(LaneId, const Alternative &) const;
  Event &draft(LaneId, const Alternative &);
  bool listAccess(LaneId, ReservedStack<Alternative> &);
  bool isNewest(const Alternative &) const;
  bool allowsOlder(LaneId, const Alternative &, bool &Begun);
  bool keepsBlocksWhole(LaneId, const Alternative &);
  /// Oldest is None for a part of a split access, which is taken to write.
  void markOvertaken(LaneId, const Cell &, EventId Oldest);
  void markAllOvertaken(LaneId);

  // Split.cpp
  class Combiner;
  [[gnu::cold]] bool followsOtherSizes(LaneId, const Cells::Entry &);
  /// Empty if the access is whole.
  std::span<Cells::Entry *const> cellsOfParts(const Operation &);
  bool isSplit(const Operation &Op) {
    return AnyBoundary && !cellsOfParts(Op).empty();
  }
  [[gnu::noinline]] Value joinedValue(const Alternative &) const;
  [[gnu::noinline]] EventId addParts(LaneId, Interner::Words Sources,
                                     const Effect &);
  Alternative combine(Interner::Words Sources);
  Alternative splitOnNewest(LaneId);
  [[gnu::noinline]] bool listSplit(LaneId, ReservedStack<Alternative> &);

  // Execution.cpp
  void openLane(LaneId, ThreadId);
  Progress run(LaneId);
  Progress classify(LaneId);
  Progress takeAccess(LaneId, EventId, const Alternative &);
  [[gnu::noinline]] Progress takeCreate(LaneId, EventId);
  Answer::Significance significance(const Event &) const;
  std::optional<Address> contestedBy(const Event &Write) const;
  bool blockKeptItsPromise(const Event &End) const;
  void wakeReaders(const Cell &);
  [[gnu::cold]] void record(LaneId, EventId, const Alternative &);
  LaneId laneOf(Value Thread) const;

  // Symmetry.cpp
  void pairWithTwin(LaneId Child, EventId Create);
  bool isTwin(LaneId) const;
  LaneId followerOf(LaneId) const;
  bool mustFollow(LaneId) const;
  /// Each returns whether the twins are still interchangeable.
  bool trackTwins(LaneId, EventId);
  bool twinsSurviveStep(LaneId);
  bool twinsSurviveLeaf() const;

  // Deadlock.cpp
  Alternative onNewest(LaneId);
  bool readsNewestValues(LaneId, int32_t From) const;
  bool mightBeStuck(LaneId);
  Progress staysStuck(LaneId);
  LaneSet waiters() const;
  void auditLeaf() const;

  Graph G;
  Cells Places;
  Histories Tried;
  ReservedStack<Alternative> Listed;
  Interner Combinations; ///< Of the sources of split accesses.
  std::map<EventId, Origins> InitialOrigins; ///< While recording.
  Successors Later, AroundBlocks;
  ScOrder Psc;
  std::array<Lane, MaxThreads> Lanes;
  PerThread<LaneId> LaneOfThread{};
  Note *Notes;
  Schedule Now;
  Checkpoint Root{};
  uint64_t Marks = 0;    ///< Changes with each checkpoint and restore.
  uint64_t AnyTwins = 0; ///< Trailed.
  uint64_t Effort = 0;
  uint64_t Searches = 0; ///< Counts the calls of begin.
  bool AnyBoundary = false;
  bool UseSymmetry = false;
  bool Recording = false;
  Stop Why;
  std::optional<Location> CutLoop;
};

} // namespace fencepost::graph

#endif
