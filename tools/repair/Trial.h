// The build on which fix tries its repairs. It has a probe at each place where
// a fence could be written: a fence that is off until a run gives it an order.

#ifndef FENCEPOST_REPAIR_TRIAL_H
#define FENCEPOST_REPAIR_TRIAL_H

#include "repair/Offer.h"
#include "repair/Sections.h"

namespace fencepost::repair {

class Trial {
public:
  explicit Trial(Subject &Program);
  Trial(const Trial &) = delete;
  Trial &operator=(const Trial &) = delete;

  /// The offer's knobs are always the same, but their prices and the roles
  /// follow what is known of the critical sections. Once more is known, the
  /// next call of either function replaces both results.
  const Offer &offer();
  const Roles &roles();

  /// The violation that the program has with these orders, if any. An
  /// inconclusive search is no failure: more fences would not make an endless
  /// program end. No set of orders is explored twice.
  std::optional<Result> failureWith(const Overrides &);
  std::optional<Found> cheapestOf(const std::vector<Knob> &);
  /// The cheapest choice among offer() that changes nothing which runs inside a
  /// critical section.
  std::optional<Found> cheapestOutsideSections();

  /// Ends the Subject's haste, and forgets the orders that passed in it.
  void beThorough();

  /// Calls adviseOnInstalled for the failure of the unchanged program.
  bool blameInstalled(bool OrNameThem);

  Subject &Program;
  const std::vector<Place> Places;
  const Binary Probed;
  const std::vector<LocatedSite> Sites;
  const std::vector<Access> Accesses;
  Sections Marked;

private:
  void reprice();

  using Attempt = std::pair<Overrides, std::optional<Result>>;
  std::vector<Attempt> Tried;
  std::optional<Roles> Guess;
  std::optional<Offer> Priced;
  /// The size of Marked.inside() when Guess and Priced were computed.
  size_t KnownInside = 0;
};

} // namespace fencepost::repair

#endif
