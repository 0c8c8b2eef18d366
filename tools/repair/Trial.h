// The program with a probe at each place, on which fix tries its repairs.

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

  /// Its knobs are always the same, but their prices follow what is known of
  /// the critical sections.
  Offer offer() const;
  Roles roles() const { return {Program.sources(), Sites, Marked.inside()}; }

  /// A candidate that is inconclusive does not fail: more fences would not make
  /// an endless program end. No candidate is explored twice.
  std::optional<Result> failureWith(const Overrides &);
  std::optional<Found> cheapestOf(const std::vector<Knob> &);
  /// The cheapest choice among offer() that changes nothing which runs inside a
  /// critical section.
  std::optional<Found> cheapestOutsideSections();

  /// Calls adviseOnInstalled for the failure of the unchanged program.
  bool blameInstalled(bool OrNameThem);

  Subject &Program;
  const std::vector<Place> Places;
  const Binary Probed;
  const std::vector<LocatedSite> Sites;
  const std::vector<Access> Accesses;
  Sections Marked;

private:
  using Attempt = std::pair<Overrides, std::optional<Result>>;
  std::vector<Attempt> Tried;
};

} // namespace fencepost::repair

#endif
