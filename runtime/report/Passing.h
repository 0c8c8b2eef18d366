// Says why a machine that runs steps out of order lets one step of a thread
// pass another, and what would hold it back.

#ifndef FENCEPOST_REPORT_PASSING_H
#define FENCEPOST_REPORT_PASSING_H

#include "report/Paths.h"

#include <functional>

namespace fencepost::report {

/// Gives the place of a step, such as "line 12".
using PlaceNamer = std::function<std::string(int)>;

/// A segment whose last step may take effect before its first.
struct LoosePair {
  Segment Span;
  /// Which of each step's read and write is meant, since an update has both.
  bool FirstWrites = false;
  bool LastWrites = false;
  /// Why nothing holds the last step back, as a clause.
  std::string Reason;
  /// What holds it back: acquire on the first step, release on the last, or
  /// seq_cst on both. Plain if no order on the two would.
  Order OnAccess = Order::Plain;
  /// The cheapest fence between them that holds it back.
  Order Fence = Order::SeqCst;
};

/// The segments of a cycle, or of a path from an access to a free, that the
/// model does not keep in order.
std::vector<LoosePair> loosePairsOf(const FailureGraph &,
                                    const std::vector<Segment> &, bool IsCycle,
                                    const PlaceNamer &);

} // namespace fencepost::report

#endif
