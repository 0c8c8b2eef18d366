// Searches for the cheapest orders under which a program passes its check.

#ifndef FENCEPOST_REPAIR_SEARCH_H
#define FENCEPOST_REPAIR_SEARCH_H

#include "repair/Execution.h"
#include "repair/HittingSet.h"

#include <functional>

namespace fencepost::repair {

/// Sites that one change to the source gives another order together.
struct Knob {
  std::vector<unsigned> Sites;
  /// Closed under join, each after all that it covers.
  std::vector<Strength> Settings;
  std::vector<Cost> Costs; ///< By setting.
};

Overrides overridesFor(const std::vector<Knob> &, const Choice &);

/// Every knob at its strongest.
Choice strongest(const std::vector<Knob> &);

/// Explores the program with these orders. Returns why they will not do, which
/// is best a violation with its trace, or nothing if they will. Stronger orders
/// must never do worse.
using Objector = std::function<std::optional<Result>(const Overrides &)>;

struct Found {
  Choice Settings;
  /// No cheaper choice passes. In any case no knob can be weakened by itself.
  bool Cheapest = true;
};

/// Nothing if even the strongest choice does not pass.
std::optional<Found> findCheapest(const std::vector<Knob> &, const Objector &);

} // namespace fencepost::repair

#endif
