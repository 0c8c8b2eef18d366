// Extends an execution by one step, by adding an event and running its thread
// on, and goes back.

#ifndef FENCEPOST_GRAPH_BUILDER_H
#define FENCEPOST_GRAPH_BUILDER_H

#include "graph/Alternatives.h"
#include "graph/KnownWaits.h"

namespace fencepost::graph {

/// What an execution is built for. All but the first want only that one.
enum class Purpose : uint8_t {
  Exhaust,
  Sample, ///< Waiting loops may go round.
  Probe,  ///< As Sample, and a long loop is cut after each round.
  Follow  ///< Loops and spurious returns go on as they do in the state search.
};

class Builder final : OrderQuery {
public:
  struct Checkpoint {
    Schedule Ready;
    Program::Mark Memory;
    EventId Events;
  };

  explicit Builder(Program &Subject) : X(Subject) {}

  /// Runs the main thread to its first operation. Each begin needs its end. The
  /// recorder may be null.
  StepResult begin(const Settings &, const Facts &, Purpose, Recorder *);
  void end() { restore(Root); }

  void save(Checkpoint &);
  Checkpoint checkpoint() {
    Checkpoint Here;
    save(Here);
    return Here;
  }
  void restore(const Checkpoint &);

  /// The thread to move next, in the one order that graphs are built in.
  ThreadIndex pick() const;
  /// For the one alternative of a read that has just been listed. If no other
  /// thread can move, all that is to come has the read in its porf prefix, so
  /// nothing will mark it; and if it is a wait, nothing is to come.
  bool needsNoCheckpoint(ThreadIndex, const Alternative &);

  StepResult take(ThreadIndex, const Alternative &);
  /// Takes one of the alternatives that Promises::list has given.
  StepResult promise(const Alternative &);
  /// For a thread that has no alternative.
  StepResult wait(ThreadIndex);
  /// Lets a thread that is parked or cut go round again.
  StepResult unpark(ThreadIndex);

  /// A thread that is stopped at a Doubted assumption, or None.
  ThreadIndex doubter() const;
  /// Lets it go on as if the assumption held, which puts the execution in
  /// doubt.
  StepResult suppose(ThreadIndex);

  /// What has been done since begin besides steps: finding alternatives, and
  /// the program's own accesses.
  uint64_t otherWork() const { return X.G.Effort / 32 + X.Subject.Step.work(); }
  /// Makes the halt of the last thread that ran the reason to stop.
  StepResult stopAtHalt();
  /// Whether the execution may be impossible, so that nothing in it counts yet.
  bool isInDoubt() const { return X.G.openPromises() || Suppositions; }
  /// The first loop that was cut since begin.
  const std::optional<Location> &cutLoop() const { return CutLoop; }

  Execution X;
  Symmetry Groups{X};
  Postponement Reads{X, Groups};
  Recording Records{X};
  MixedSizes Sizes{X, Reads, Records};
  Promises Early{X, Options, Sizes, Records};
  Pairs Twos{X, Reads, Sizes, Groups};
  Alternatives Options{X, Reads, Sizes, Early, Twos};
  BufferingRaces Races{X};
  KnownWaits Waits{X};

private:
  void addThread(ThreadIndex, SuspendedThread &);
  StepResult run(ThreadIndex);
  /// Puts a thread in the set of the Schedule that its next operation calls
  /// for.
  StepResult file(ThreadIndex);
  [[gnu::cold]] StepResult cutOrHalt(ThreadIndex);
  [[gnu::cold]] StepResult stopAtLimit(ThreadIndex);
  void answer(EventId, const Alternative &);
  [[gnu::noinline]] bool trackSymmetry(EventId, const Alternative &);
  /// Lets memory and the waiting readers know of a write.
  StepResult publish(EventId);
  [[gnu::noinline]] StepResult watchBuffering(EventId Write);
  [[gnu::cold]] StepResult haltInDoubt(ThreadIndex);
  bool precedesNextWrite(uint8_t Index, int32_t Position) override;
  StepResult takeAccess(ThreadIndex, EventId, const Alternative &);
  [[gnu::noinline]] StepResult takeCreate(ThreadIndex, EventId);
  void wakeReaders(const Cell &);
  void wakeJoiners(ThreadIndex Finished);

  Checkpoint Root{};
  /// Changes with each checkpoint and restore. A thread is saved on the trail
  /// once for each value of it.
  uint64_t Marks = 0;
  PerIndex<uint64_t> SavedAt{};
  std::optional<Location> CutLoop;
  bool LooksForRaces = false; ///< Those of load buffering.
  /// The failures that count once the open promises are kept, and on the trail
  /// how many of them this execution has.
  std::vector<Stop> Doubts;
  uint64_t DoubtCount = 0;
  uint64_t Suppositions = 0; ///< On the trail; see Effect::IsSupposed.
  OrderedAfter AfterAccess{X.G};
};

} // namespace fencepost::graph

#endif
