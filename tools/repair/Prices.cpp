// What a memory order costs on the machines that a repair is for.

#include "repair/Prices.h"

#include "model/OutOfOrder.h"

#include <algorithm>

namespace fencepost::repair {
namespace {

Action actionAt(SiteKind Kind, Strength Orders) {
  switch (Kind) {
  case SiteKind::Load:
    return {Action::Load, Orders.Ordering};
  case SiteKind::Store:
    return {Action::Store, Orders.Ordering};
  case SiteKind::Fence:
    return {Action::Fence, Orders.Ordering};
  case SiteKind::CompareExchange:
    return {.Kind = Action::Update,
            .Ordering = Orders.Ordering,
            .Computes = Variety::CompareExchange,
            .OtherOrdering = Orders.Failure};
  default:
    return {.Kind = Action::Update,
            .Ordering = Orders.Ordering,
            .Computes = Variety::Exchange};
  }
}

} // namespace

Prices::Prices(std::span<const Model> Models) {
  std::ranges::copy_if(Models, std::back_inserter(Machines), runsOutOfOrder);
}

unsigned Prices::of(SiteKind Kind, Strength Orders) const {
  // The instructions count for more than the order's name.
  constexpr unsigned PerInstructionPrice = 4;
  unsigned Price = weightOf(Orders);
  for (Model Machine : Machines)
    Price += PerInstructionPrice *
             model::priceOf(
                 definitionOf(Machine).InstructionOf(actionAt(Kind, Orders)));
  return Price;
}

} // namespace fencepost::repair
