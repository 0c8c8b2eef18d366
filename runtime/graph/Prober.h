// Looks for a failure in a program that is too big to exhaust. It proves
// nothing.
//
// Most failures need only a few rounds and a few deviations, so it draws probes
// at random, under each model in turn. But a test of a million rounds may check
// nothing until its last line. So the distinct states that probes reach at
// their cut are run on to the end, the most suspect first.

#ifndef FENCEPOST_GRAPH_PROBER_H
#define FENCEPOST_GRAPH_PROBER_H

#include "graph/Probe.h"

#include <unordered_set>

namespace fencepost::graph {

class Prober {
public:
  struct Finding {
    Model Under;
    Stop Why; ///< A Violation, which may be a deadlock, or a refusal.
    Facts Known;
    /// For replayProbe. The first has fewer deviations, and is very likely to
    /// fail in the same way; the second is sure to.
    Path Shortened, Original;
  };

  /// It runs nothing on for more than about LongestRun work.
  Prober(Program &Subject, uint64_t LongestRun)
      : B(Subject), LongestRun(LongestRun) {}

  /// Does about so much work, under some of these models. What it finds depends
  /// only on the calls so far.
  std::optional<Finding> advance(std::span<const Model>, uint64_t Work);

  uint64_t work() const { return Spent; }
  uint64_t probesUnder(Model M) const { return Notes[raw(M)].Probes; }
  bool hasStatesToRunOn() const {
    return !Candidates.empty() && RunCost <= LongestRun;
  }
  /// How many distinct states have been run to the program's end.
  uint64_t statesRunOn() const { return RanOn; }
  /// The Endless facts of the loops that probes have had to cut.
  const Facts &longLoops() const { return LongLoops; }

private:
  /// Each number of rounds gets an equal share of the work.
  static constexpr std::array<uint32_t, 7> Cuts{1, 1, 2, 4, 16, 128, 2048};

  struct ModelNotes {
    Facts Known;
    uint64_t Probes = 0;
    std::array<uint64_t, Cuts.size()> WorkByCut{};
  };
  /// A state at a cut that is yet to be run on.
  struct Candidate {
    Model Under;
    Probe Way;
    uint64_t Visits = 0;
    bool NeedsReordering = true;
  };

  std::optional<Finding> drawProbes(Model, uint64_t Work);
  void noteCandidate(ProbeRunner &, Model, const Probe &);
  std::optional<Finding> runCandidatesOn(std::span<const Model>);
  std::optional<Finding> runOn(uint64_t Digest, const Candidate &);
  /// For an execution that has stopped, or else is a deadlock. Nothing for a
  /// limit or a new fact.
  std::optional<Finding> findingOf(Model, const Probe &, bool IsDeadlock);
  void shorten(Finding &, Probe, std::optional<uint64_t> DigestAtCut);

  Builder B;
  uint64_t LongestRun;
  std::array<ModelNotes, raw(LastModel) + 1> Notes;
  Facts LongLoops;
  uint64_t Spent = 0;
  uint64_t Seed = 0;
  uint64_t SetUpWork = 0;

  std::map<uint64_t, Candidate> Candidates; ///< By digest.
  std::unordered_set<uint64_t> Tried;
  int64_t Credit = 0;   ///< The work that running on may take now.
  uint64_t RunCost = 0; ///< The credit that one run is expected to need.
  uint64_t RanOn = 0;
};

} // namespace fencepost::graph

#endif
