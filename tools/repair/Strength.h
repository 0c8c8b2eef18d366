// The lattice of memory orders that one access or fence can have.

#ifndef FENCEPOST_REPAIR_STRENGTH_H
#define FENCEPOST_REPAIR_STRENGTH_H

#include "fencepost/abi/Tables.h"

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace fencepost::repair {

/// The orders of an access or fence. A relaxed fence is no fence.
struct Strength {
  Order Ordering = Order::Relaxed;
  Order Failure = Order::Relaxed; ///< Relaxed except in a compare-exchange.

  bool operator==(const Strength &) const = default;
};

/// Whether Strong orders all that Weak does.
bool covers(Strength Strong, Strength Weak);
Order join(Order, Order);
Strength join(Strength, Strength);

/// The failure order that C++ derives from a single order.
Order withoutRelease(Order);

/// What a site of this kind can be given that covers Current, or that Current
/// covers. Both lists hold Current, are closed under join, and put each entry
/// after all that it covers.
std::vector<Strength> strongerThan(SiteKind, Strength Current);
std::vector<Strength> weakerThan(SiteKind, Strength Current);

/// A rough price on hardware. It grows strictly along the lattice.
unsigned weightOf(Strength);

/// "relaxed", "acq_rel" and so on.
std::string_view spell(Order);
std::optional<Order> orderNamed(std::string_view);

} // namespace fencepost::repair

#endif
