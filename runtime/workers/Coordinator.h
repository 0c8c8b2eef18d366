// Drives one graph search to its end, a stretch at a time.

#ifndef FENCEPOST_WORKERS_COORDINATOR_H
#define FENCEPOST_WORKERS_COORDINATOR_H

#include "graph/Units.h"
#include "workers/Crew.h"
#include "workers/Estimate.h"
#include "workers/Frontier.h"
#include "workers/ProgressLine.h"

namespace fencepost {

struct Options;

/// Works alone until the search has proved big, and then through the workers of
/// --jobs and mpirun. With --checkpoint it resumes the saved search that has
/// the same settings, so it may be finished from the start. It may be destroyed
/// at any time, and a run may make any number.
class Coordinator {
public:
  Coordinator(const Options &, graph::Explorer &, const graph::Settings &,
              const Facts &);
  Coordinator(const Coordinator &) = delete;
  Coordinator &operator=(const Coordinator &) = delete;
  ~Coordinator();

  /// Explores about Steps more steps, and returns the totals so far. What
  /// one call takes too much is taken off the next. End stays
  /// Done until a unit ends otherwise, and is never Learnt: the search then
  /// starts again by itself, with new facts and counts. An interrupt that
  /// leaves work undone is a Limit, with interruptMessage().
  ///
  /// With no Steps it does not wait, but keeps all the workers but one busy
  /// while this process does other work.
  const graph::UnitReport &advance(uint64_t Steps);

  /// The work done in this process and for it, that of void searches too.
  uint64_t work() const { return Spent; }
  /// Takes some steps to guess the final number of executions. Zero if there is
  /// no guess yet.
  double estimate() { return Whole.refine(Searcher, Search, Totals, Work); }
  /// Whether it uses anything that only one search of a run can at a time.
  static bool isExclusive(const Options &);

  /// Whether nothing is left, or End is no longer Done.
  bool finished() const {
    return Totals.End != graph::Ending::Done || Work.empty();
  }

private:
  using Unit = graph::WorkUnit;
  using Clock = std::chrono::steady_clock;

  /// A unit that ended the search, or will once those before it are covered.
  struct Stop {
    Unit At;
    graph::UnitReport Report;
  };

  void workAlone(uint64_t Budget);
  void workWithCrew();
  void tendCrew();
  uint64_t sharedBudget() const;
  /// To each of the first so many workers that is idle.
  void assignUnits(unsigned Workers, uint64_t Budget);
  void receive(workers::Crew::Delivery);
  std::optional<Unit> take(workers::Frontier::WorkerNumber);
  void redo(const workers::Crew::Delivery &);
  void accept(const Unit &, graph::UnitReport);
  void restart(Facts Known);
  void end(graph::UnitReport Last);
  bool saveIsDue() const;
  void save();

  graph::Explorer &Searcher;
  graph::Settings Search;
  unsigned Jobs;
  bool Shareable = false;
  workers::Run &Shared;
  ProgressLine Line;
  workers::Estimator Whole;

  /// Until the end, these two cover the tree exactly once.
  graph::UnitReport Totals;
  workers::Frontier Work;
  std::optional<Stop> Pending;

  std::optional<workers::Crew> Team;
  std::set<Unit> Fatal; ///< The units on which a worker has died.

  uint64_t Granted = 0; ///< By all calls of advance.
  uint64_t Spent = 0;   ///< Steps in this process, void ones too.
  uint64_t SpentAtStart = 0;
  uint64_t SpentAtSave = 0;
  Clock::time_point TimeOfSave = Clock::now();
};

} // namespace fencepost

#endif
