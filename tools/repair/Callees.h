// Knows the standard functions, builtins and orders by their names.

#ifndef FENCEPOST_REPAIR_CALLEES_H
#define FENCEPOST_REPAIR_CALLEES_H

#include "repair/Strength.h"

namespace fencepost::repair {

/// What the name of a standard function or builtin says about its calls.
struct Callee {
  SiteKind Kind = SiteKind::Fence;
  size_t Values = 0; ///< A member function's arguments before the orders.
  bool IsBuiltin = false;
  /// If it takes no orders, the equivalent function that does.
  std::string WithOrders;
};

/// A member of std::atomic or std::atomic_flag.
std::optional<Callee> memberNamed(std::string_view Name);
/// A function of <stdatomic.h> or <atomic>, or a builtin.
std::optional<Callee> functionNamed(std::string_view Name);

/// For memory_order_acquire, __ATOMIC_ACQUIRE or, if IsScoped, just acquire.
std::optional<Order> constantNamed(std::string_view Name, bool IsScoped);

} // namespace fencepost::repair

#endif
