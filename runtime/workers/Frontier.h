// The units of a graph search that are not yet covered.

#ifndef FENCEPOST_WORKERS_FRONTIER_H
#define FENCEPOST_WORKERS_FRONTIER_H

#include "graph/Units.h"

#include <map>

namespace fencepost::workers {

/// A unit is outstanding from when it is found until its report is settled, so
/// work that is lost with a worker or a process is never forgotten. Units sort
/// in the order in which one depth-first search would reach them.
///
/// Each worker has a pile: it takes the deepest of what its own units left
/// over, and only with none of those the shallowest of another pile. So there
/// are never many more units than workers times the depth of the tree.
class Frontier {
public:
  using Unit = graph::WorkUnit;
  using WorkerNumber = unsigned;

  /// The whole tree.
  Frontier() : Frontier({Unit{}}, {}) {}
  /// From what outstanding() and issued() once gave.
  Frontier(const std::vector<Unit> &Outstanding,
           const std::vector<Unit> &Issued);

  bool empty() const { return Units.empty(); }
  /// How many units take() could give out.
  size_t waiting() const;

  /// Marks a unit as running. With Before, only one that sorts before it.
  std::optional<Unit> take(WorkerNumber Worker, const Unit *Before = nullptr);
  /// Makes a running unit wait again, as if it had never been taken.
  void giveBack(const Unit &Running);
  /// Replaces a running unit by what its report, which is Done, leaves to do.
  void settle(const Unit &Running, const graph::UnitReport &Report);

  /// Whether any unit, waiting or running, sorts before this one.
  bool hasBefore(const Unit &U) const {
    return !empty() && Units.begin()->first < U;
  }

  std::vector<Unit> outstanding() const;
  /// The postponements that were given out and could be asked for again.
  std::vector<Unit> issued() const { return {Issued.begin(), Issued.end()}; }

private:
  struct Status {
    WorkerNumber Owner = 0;
    bool Running = false;
  };

  bool canBeAskedFor(const Unit &Postponement) const;

  std::map<Unit, Status> Units;
  std::set<Unit> Issued;
};

} // namespace fencepost::workers

#endif
