// Lets a thread wait for two cells at once.
//
// A round of `while (waiting[me] && test_and_set(&held))` reads two cells. The
// thread could be postponed at either read, and only one guess is right, so k
// such threads multiply the dead ends by 2^k.
//
// A fact therefore gives the site of the first load a *partner*, the second
// cell. If the thread's next operation after that load reads the partner, with
// no plain access between, the two are a *pair*. A pair is added whole, and is
// postponed at its load, until a write to either cell. One of its two sources
// must then be new. No other thread's event can depend on the load alone, so to
// put the load off changes no execution; and the argument for postponement
// holds with both cells in place of one.
//
// What is lost are the graphs that end with the load alone. They show nothing
// more while these hopes hold, and the search starts again if one breaks:
//
// - If the second read waits, the load is in the same round. So a thread that
//   is stuck there is stuck on the newest values of both cells.
// - Nothing accesses the partner plainly, frees it, or writes it with another
//   size, which would conflict with a read that only waits.
// - No threads are symmetric, as one of those may have to move between the two.

#ifndef FENCEPOST_GRAPH_PAIRS_H
#define FENCEPOST_GRAPH_PAIRS_H

#include "graph/MixedSizes.h"

namespace fencepost::graph {

class Pairs {
public:
  Pairs(Execution &X, Postponement &Reads, MixedSizes &Sizes,
        const Symmetry &Groups)
      : X(X), G(X.G), Reads(Reads), Sizes(Sizes), Groups(Groups) {}

  /// Follows the root checkpoint. Unless pairs are Allowed, the facts about
  /// them are ignored.
  void reset(bool Allowed);
  /// Lets this search learn pairs from its first steps, while a restart costs
  /// little. One with next to no budget is only a sample, which cannot restart.
  void startLearning(uint64_t Budget) {
    AccessesToWatch = IsAllowed ? std::min(MostWatched, Budget / 4) : 0;
  }
  /// If not, none of the functions below need be called.
  bool matter() const { return AccessesToWatch || !Partners.empty(); }

  /// Precedes the alternatives of an access to a cell, and may lift its floor.
  /// False if the search must stop.
  bool prepare(ThreadIndex, const Cells::Entry &, EventId &Floor);
  /// The second access of a pair cannot go on with the newest write, so nothing
  /// below that will mark the load.
  void missNewest(EventId Load);
  /// The second access of the thread's pair would sleep. Returns Stopped.
  StepResult breakAtSleep(ThreadIndex T) { return unpair(G.tip(T)); }

  /// Follows an access, before its thread runs on.
  void noteAccess(EventId);
  /// Follows an access and its thread's run, which was Made or Waited.
  /// RoundStart is that of a wait.
  StepResult judge(EventId, StepResult, bool IsSecond, int32_t RoundStart);

private:
  static constexpr uint64_t MostWatched = 10000;

  struct Partner {
    int Site;
    Cells::Entry *Cell;
  };

  StepResult judgeLoad(EventId, Cell &Awaited);
  StepResult learnFrom(EventId Second, int32_t RoundStart);
  StepResult unpair(EventId Load) { return unpairSite(Sites[Load]); }
  StepResult unpairSite(int Site);

  Execution &X;
  Graph &G;
  Postponement &Reads;
  MixedSizes &Sizes;
  const Symmetry &Groups;
  std::vector<Partner> Partners;
  PerEvent<int> Sites; ///< Of each load, as Program::siteOfLoad gives it.
  uint64_t AccessesToWatch = 0;
  bool IsAllowed = false;
};

} // namespace fencepost::graph

#endif
