// The search over execution graphs, seen as units of work that can be shared
// out.

#ifndef FENCEPOST_GRAPH_UNITS_H
#define FENCEPOST_GRAPH_UNITS_H

#include "program/Facts.h"
#include "program/Remarks.h"
#include "trace/Result.h"

namespace fencepost::graph {

struct Settings {
  Model MemoryModel = Model::RC11;
  bool Symmetry = true;
  bool Outcomes = false;
  /// Cuts a thread whose loop has done this many rounds that were not waits.
  /// Zero: no cut, but the search ends as Endless when a loop looks endless.
  uint32_t LoopBound = 0;
  /// Whether LoopBound holds for every loop, or for those that look endless.
  bool BoundAllLoops = false;
};

/// The subtrees below the last step of Prefix, taking that step's alternative
/// and each later one, except postponement. The empty prefix is the whole tree.
///
/// A unit for each alternative of a long execution would take the square of its
/// length. So a prefix of more than SharedDepth steps stands for all that is
/// left below its first SharedDepth, postponements included. It has
/// NeedsPostponing set in each later step that has been found to need one.
struct WorkUnit {
  Path Prefix;

  auto operator<=>(const WorkUnit &) const = default;
};

/// The alternative that postpones a read until a later write.
inline constexpr uint32_t Postpone = UINT32_MAX;
inline constexpr size_t SharedDepth = 1024;
inline constexpr uint32_t NeedsPostponing = uint32_t{1} << 31;

enum class Ending : uint8_t {
  Done,      ///< The unit is covered, except for Remaining and Postponed.
  Violation, ///< Failing leads to a failure of safety.
  Learnt,    ///< All work under the old facts is void: start again.
  Endless,   ///< A loop looks endless, and LoopBound is zero.
  Limit,
  Refused
};

struct UnitReport {
  Ending End = Ending::Done;
  uint64_t Executions = 0;
  uint64_t DeadEnds = 0;
  uint64_t Steps = 0;
  bool Cut = false; ///< LoopBound stopped some thread.
  /// Of Endless, Limit and Refused; else of the loop that was cut.
  std::string Message;
  Location Where;
  std::set<std::string> Outcomes;
  /// The facts at the end. But for sightings, they differ only if End is
  /// Learnt.
  Facts Known;
  Path Failing;
  /// The first deadlock met. The search goes on, as it may find worse.
  std::optional<Path> Deadlock;
  /// What was left when the budget ran out or the user interrupted.
  std::vector<WorkUnit> Remaining;
  /// Units that end in Postpone and were found to be needed, at steps of the
  /// prefix or of Remaining. Any number of units may ask for the same one, and
  /// it must be run exactly once.
  std::vector<WorkUnit> Postponed;
  Remarks Seen;
};

class Explorer {
public:
  virtual ~Explorer() = default;

  /// Explores Unit for about Budget steps (ten million take a second or so).
  /// The report depends on the arguments alone, unless the user interrupts.
  virtual UnitReport explore(const Settings &, const Facts &,
                             const WorkUnit &Unit, uint64_t Budget) = 0;
};

} // namespace fencepost::graph

#endif
