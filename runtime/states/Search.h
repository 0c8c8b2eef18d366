// The breadth-first search over states.

#ifndef FENCEPOST_STATES_SEARCH_H
#define FENCEPOST_STATES_SEARCH_H

#include "states/Replay.h"

#include <memory>

namespace fencepost::states {

struct Limits {
  uint64_t States = 0; ///< Zero for none.
  uint64_t Bytes = UINT64_MAX;
  /// With no limit on states, it gives up from here on if they seem never to
  /// end.
  uint64_t Patience = 1000000;
  /// Whether it looks ahead to find that out, or that they will not fit in
  /// Bytes.
  bool LooksAhead = false;
  uint64_t Work = UINT64_MAX; ///< It gives up after this much.
};

/// It can be paused while another search runs the program.
class Search {
public:
  Search(Program &, const Settings &, Limits, Facts);

  /// Does about as much work as this many steps of the graph search. Returns
  /// whether the search is over.
  bool advance(uint64_t Work);

  uint64_t work() const { return Spent + Rules->work(); }
  void limitBytes(uint64_t Bytes) { Most.Bytes = Bytes; }
  /// Whether it ended because no limit would have been high enough.
  bool isHopeless() const { return Hopeless; }
  /// Whether it ended because its machine cannot tell.
  bool isUndecided() const { return Undecided; }
  bool isOutOfMemory() const { return OutOfMemory; }

  /// Once it is over. A Violation has no trace yet: see failing.
  const Result &result() const { return Found; }
  /// For replay, with the facts, if the model hasExactMachine.
  const Path &failing() const { return Failing; }
  /// If it has not, a violation or a refusal holds only if this can be
  /// followed, and an outcome only if one of its guides can.
  const Guide &guide() const { return Way; }
  const std::map<std::string, std::vector<Guide>> &outcomeGuides() const {
    return WaysToOutcomes;
  }
  /// All the outcomes that summaries allow, if they were searched to the end.
  const std::optional<std::set<std::string>> &outcomeBound() const {
    return OutcomeBound;
  }
  const Facts &facts() const { return Known; }
  const Remarks &remarks() const { return Seen; }
  /// Of a search that verified: whether any execution was not dropped.
  bool coversAnExecution() const { return Covers; }
  /// The counts so far.
  void count(Result &) const;
  size_t bytes() const { return Explored->bytes() + Rules->bytes(); }

private:
  /// Where one move leads.
  struct Target {
    State Is;
    uint64_t Hash;
    uint8_t Flags;
    bool Stays;
  };

  /// Each returns false if the search must stop, or start again.
  bool begin();
  bool expand(StateId);
  bool isWithinLimits();
  bool grows() const;
  bool seesNoEnd();

  void judgeState(StateId, const State &);
  void countDrop(const State &);
  void clear();
  size_t firstRevision() const;
  void restartWith(const Facts &);
  bool usesSymmetry() const;
  /// Whether a reduction that can only prove has made any difference.
  bool isReduced() const;
  /// Both start again. The second says whether there was such a reduction.
  void turnOff(bool Settings::*Reduction);
  bool dropReduction();
  /// Starts again if the machine has had to catch up, and says so.
  bool revise();
  void onStop(Path Moves);
  void finish(std::string Limit);
  bool mayStandStill();
  void checkLiveness();
  void findOutcomes();
  void findOvertaking(bool IsWhole);
  void leaveUndecided(const std::string &Reason);
  void fail(const Counterexample &);
  std::string describeGrowth() const;

  Program &Subject;
  Settings How;
  Limits Most;
  Facts Given, Known;
  std::unique_ptr<Machine> Rules;
  std::unique_ptr<Space> Explored;
  std::vector<Move> Moves;
  State Current;
  std::vector<Target> Targets;
  std::optional<StateId> Deadlocked;
  std::optional<Location> FullBuffer;
  std::optional<size_t> NoProofSince;
  Remarks Seen;
  bool Covers = true;
  bool HasCycles = false, HasStaleMoves = false;
  bool IsCatchingUp = false; ///< With the outdated states.
  std::optional<std::set<std::string>> OutcomeBound;
  uint64_t Spent = 0;
  size_t Depth = 0, EndOfLevel = 0; ///< Of the states that are being expanded.
  size_t NextLookAhead = 0;
  size_t NextRevision = 0;
  bool Hopeless = false, OutOfMemory = false, Undecided = false;
  bool Over = false;
  Result Found;
  Path Failing;
  Guide Way;
  std::map<std::string, std::vector<Guide>> WaysToOutcomes;
};

} // namespace fencepost::states

#endif
