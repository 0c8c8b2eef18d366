// The graph search under one model. Where a loop is too long to exhaust, it
// goes on with that loop cut at a growing bound.

#ifndef FENCEPOST_ENTRY_GRAPHATTEMPT_H
#define FENCEPOST_ENTRY_GRAPHATTEMPT_H

#include "entry/Attempt.h"
#include "workers/Coordinator.h"

namespace fencepost {

graph::Settings graphSettings(const Options &, Model);

class GraphAttempt final : public Attempt {
public:
  /// LongLoops holds the Endless facts to start again with if the search proves
  /// hopeless. It may grow meanwhile.
  GraphAttempt(Workbench &, const Options &, Model, const Facts &LongLoops);

  uint64_t advance(uint64_t Work) override;
  bool isOver() const override { return Over; }
  bool isHopeful() const override { return !Over && !IsBounded; }
  Result result() override;

  bool hasStarted() const { return Spent != 0; }
  /// It has found a deadlock, and now looks only for worse.
  bool hasDeadlock() const { return Totals.Deadlock.has_value(); }
  /// It could not have finished however long it ran.
  bool isStopped() const { return !isHopeful() && !Hopeless; }
  /// Whether its result says what it covered of a program that is too big.
  bool hasGivenUp() const { return IsBounded || Hopeless; }
  /// The work that it will have done in the end, as far as can be told.
  double expectedWork() const { return Expected; }
  /// It has run just one execution, and that only once.
  bool ranOnce() const {
    return Turns == 1 && Totals.Executions + Totals.DeadEnds == 1 &&
           Totals.Known.empty();
  }
  const Facts &facts() const { return Totals.Known; }

private:
  void restart();
  void judgeProspects();
  /// Starts again if the probes have found a long loop that it did not know.
  bool adoptLongLoops();
  bool keepsLearning() const;
  void beginBounds();
  void endBoundedTurn();
  void simplify(Result &) const;
  std::string describeBound() const;

  Workbench &Bench;
  const Options &Opts;
  const Facts &LongLoops;
  graph::Settings How;
  std::optional<Coordinator> Search;
  graph::UnitReport Totals;
  uint64_t Spent = 0, Turns = 0;
  uint64_t SinceDeadlock = 0;
  uint64_t NextJudgement;
  double Expected = 0;
  bool Finished = false, Over = false, Hopeless = false;

  bool IsBounded = false;
  std::string Loop; ///< The one that is cut.
  Location LoopAt;
  uint64_t Deadline = 0;
  uint32_t Covered = 0; ///< The highest bound that was exhausted.
};

} // namespace fencepost

#endif
