// The fences and orders that fix may choose from, and their prices.

#ifndef FENCEPOST_REPAIR_OFFER_H
#define FENCEPOST_REPAIR_OFFER_H

#include "repair/Accesses.h"
#include "repair/Prices.h"
#include "repair/Roles.h"
#include "repair/Search.h"

namespace fencepost::repair {

/// Knobs has one knob for each of Places, and then one for each of Accesses.
/// Setting zero of a knob changes nothing.
struct Offer {
  /// Sites are those of the program with a probe at each of AllPlaces.
  Offer(const std::vector<Place> &AllPlaces,
        const std::vector<Access> &AllAccesses,
        const std::vector<LocatedSite> &Sites, const Roles &, const Prices &);

  /// The knobs, with only setting zero left for each that has one of Sites.
  std::vector<Knob> without(const std::set<unsigned> &Sites) const;
  SourcePoint where(size_t KnobIndex) const;

  std::vector<Place> Places;
  std::vector<Access> Accesses;
  std::vector<Knob> Knobs;
};

/// A knob that strengthens Sites from Current. Any other setting costs Change,
/// plus the price that it adds.
Knob strengthening(std::vector<unsigned> Sites, SiteKind, Strength Current,
                   Cost Change, const Prices &);

/// What the least change of an order costs.
inline constexpr Cost PerChange = Cost{1} << 30;

} // namespace fencepost::repair

#endif
