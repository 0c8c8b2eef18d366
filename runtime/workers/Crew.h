// The workers that one search has at its call, here and on other ranks.

#ifndef FENCEPOST_WORKERS_CREW_H
#define FENCEPOST_WORKERS_CREW_H

#include "workers/Messages.h"
#include "workers/Run.h"

namespace fencepost::workers {

/// Each assignment ends in exactly one Delivery. Destroying the crew discards
/// those that are running.
class Crew {
public:
  struct Delivery {
    graph::WorkUnit Unit;
    std::optional<graph::UnitReport> Report; ///< Nothing if the worker died.
    /// How a local worker died. Another takes its place, whereas a rank whose
    /// worker has died gets no more work.
    std::string Death;
  };

  /// Jobs local workers, each forked when first needed, and the other ranks.
  Crew(unsigned Jobs, Run &, graph::Explorer &);

  unsigned size() const { return static_cast<unsigned>(Members.size()); }
  bool isIdle(unsigned Worker) const {
    return !Members[Worker].Unit && !Members[Worker].Retired;
  }
  /// Requires isIdle(Worker).
  void assign(unsigned Worker, const Assignment &);
  /// Gives nothing after a signal or a fraction of a second.
  std::optional<Delivery> await();
  /// As await, but at once.
  std::optional<Delivery> collect();

private:
  struct Member {
    unsigned Rank = 0; ///< Zero for a local worker.
    std::unique_ptr<Child> Process;
    bool Retired = false;
    std::optional<graph::WorkUnit> Unit;
    uint64_t Serial = 0;
  };

  void startLocal(Member &);
  void retire(Member &, const std::string &Why);
  std::optional<Delivery> open(Member &, const Letter &);
  static Delivery conclude(Member &, Delivery = {});

  Run &Shared;
  graph::Explorer &Searcher;
  std::vector<Member> Members; ///< Ranks 1 and up, and then the local workers.
};

} // namespace fencepost::workers

#endif
