// What a memory order costs on the machines that a repair is for.

#ifndef FENCEPOST_REPAIR_PRICES_H
#define FENCEPOST_REPAIR_PRICES_H

#include "model/Model.h"
#include "repair/Strength.h"

namespace fencepost::repair {

class Prices {
public:
  explicit Prices(std::span<const Model> Models);

  /// The order's weightOf, plus what its instructions cost on each of the
  /// models that runsOutOfOrder. It grows strictly along the lattice.
  unsigned of(SiteKind, Strength) const;

  /// Whether to pass over this order for another of the same price. On a
  /// machine, an acquire load orders a later store as well as a release on that
  /// store would, but only the release means something to the store's reader.
  bool isSecondChoice(SiteKind Kind) const {
    return !Machines.empty() && Kind == SiteKind::Load;
  }

private:
  std::vector<Model> Machines;
};

} // namespace fencepost::repair

#endif
