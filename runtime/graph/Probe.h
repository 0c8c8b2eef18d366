// One execution, named by how it departs from a plain schedule (compare delay
// bounding: Emmi, Qadeer and Rakamaric, POPL 2011).
//
// In the plain schedule a thread runs until it waits, and then the next one
// does. Every access takes the newest write. A thread stops at the *cut*, when
// it has made a given number of rounds of long loops.

#ifndef FENCEPOST_GRAPH_PROBE_H
#define FENCEPOST_GRAPH_PROBE_H

#include "graph/Builder.h"

#include <random>

namespace fencepost::graph {

struct Probe {
  /// Just before an event of a thread, a switch to another thread, or else the
  /// number of the alternative to take.
  struct Place {
    ThreadIndex Thread;
    int32_t Position;
    bool Switches;

    auto operator<=>(const Place &) const = default;
  };

  uint32_t Rounds = 1;
  std::map<Place, uint32_t> Deviations;
};

/// A probe as a Path, and the reverse. Any path gives some probe.
Path encodeProbe(const Probe &);
Probe decodeProbe(const Path &);

/// Draws the deviations of one probe as it runs.
class Dice {
public:
  Dice(uint64_t Seed, uint32_t Rounds);

  bool switches() { return Random() % SwitchOdds == 0; }
  uint32_t below(size_t Count) { return Random() % Count; }
  /// MayLag is false just after a wait, which only a newer write can end.
  uint32_t choose(ThreadIndex, const Operation &, size_t Count, bool MayLag);

private:
  std::mt19937_64 Random;
  uint64_t SwitchOdds, StaleOdds;
  uint64_t Laggards; ///< They read the oldest write that they can.
};

enum class ProbeEnd : uint8_t {
  Complete, ///< Or given up, or too long.
  AtCut,
  Deadlock,
  Stopped ///< See Execution::Why.
};

/// Runs probes from one start, for as long as it exists.
class ProbeRunner {
public:
  ProbeRunner(Builder &, Model, const Facts &, Recorder * = nullptr);
  ProbeRunner(const ProbeRunner &) = delete;
  ProbeRunner &operator=(const ProbeRunner &) = delete;
  ~ProbeRunner() { B.end(); }

  /// With dice, it adds the deviations to the probe, which must have none.
  ProbeEnd run(Probe &, Dice * = nullptr);
  /// Whether the last probe took any but the first alternative.
  bool hasReordered() const { return Reordered; }

  // For a probe that has ended at its cut.

  /// Equal for executions whose memory and threads are in the same state.
  uint64_t digest();
  /// Halted leaves its reason in Execution::Why.
  RunOnEnd runOn(uint64_t Work);

  uint64_t work() const { return Steps + B.otherWork(); }

private:
  IndexSet runnable() const;
  ThreadIndex pick(Probe &, Dice *);
  StepResult step(ThreadIndex, Probe &, Dice *);
  StepResult settle(ThreadIndex, uint32_t Rounds);
  std::optional<ProbeEnd> judge();

  Builder &B;
  Execution &X;
  StepResult AtStart;
  Builder::Checkpoint Start;
  uint64_t Steps = 0;

  ThreadIndex Current{0};
  IndexSet AtCut;
  /// They have gone round a wait on the newest values, and none has changed.
  IndexSet Idle;
  /// Since they last waited, they have read an old write or one has been made.
  IndexSet Disturbed;
  IndexSet HaveWaited; ///< And not written since.
  PerIndex<uint32_t> RoundsMade{};
  PerIndex<int32_t> OfferedSwitchAt{};
  bool Reordered = false;
};

/// As Search::replay. A probe that ends at its cut is run on.
Result replayProbe(Program &, Recorder &, Model, const Facts &, const Path &);

} // namespace fencepost::graph

#endif
