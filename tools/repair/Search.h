// Searches for the cheapest orders under which a program passes its check.

#ifndef FENCEPOST_REPAIR_SEARCH_H
#define FENCEPOST_REPAIR_SEARCH_H

#include "repair/Counterexample.h"
#include "repair/HittingSet.h"

#include <functional>

namespace fencepost::repair {

/// Sites that one change to the source gives another order together.
struct Knob {
  std::vector<unsigned> Sites;
  /// The orders that the sites can be given. The list is closed under join, and
  /// each entry comes after all that it covers.
  std::vector<Strength> Settings;
  std::vector<Cost> Costs; ///< By setting.
};

Overrides overridesFor(const std::vector<Knob> &, const Choice &);

/// Every knob at its strongest.
Choice strongest(const std::vector<Knob> &);

/// Explores the program with these orders. Returns nothing if it passes, and
/// else the result that rules them out, if possible a violation with its trace.
/// Stronger orders must never do worse.
using Objector = std::function<std::optional<Result>(const Overrides &)>;

struct Found {
  Choice Settings;
  /// Whether no cheaper choice passes. Even if that is not known, no single
  /// knob can be weakened.
  bool Cheapest = true;
  /// The one exception: a fence would pass with a weaker order, but only
  /// because that is the same instruction on the machine.
  bool KeepsFullFence = false;
};

/// Nothing if even the strongest choice does not pass.
std::optional<Found> findCheapest(const std::vector<Knob> &, const Objector &);

} // namespace fencepost::repair

#endif
