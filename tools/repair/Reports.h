// Reads the JSON that an instrumented binary writes. Each function throws
// driver::Error if the text is not what this version writes.

#ifndef FENCEPOST_REPAIR_REPORTS_H
#define FENCEPOST_REPAIR_REPORTS_H

#include "repair/Strength.h"
#include "trace/Result.h"

namespace fencepost::repair {

/// An access, a fence or a probe in the program's site table.
struct SiteEntry {
  unsigned Index = 0;
  SiteKind Kind = SiteKind::Load;
  Strength Orders;
  bool Volatile = false;
  bool Assembly = false;
  std::optional<unsigned> Probe;
  /// Where it is, and then the calls that it was inlined at, leaving out the
  /// headers of the standard libraries.
  std::vector<Location> Positions;
};

std::vector<SiteEntry> readSites(const std::string &Json);

std::set<unsigned> readReached(const std::string &Json);

/// The result of a run on one model, with as much of its trace as says what was
/// read from where.
Result readResult(const std::string &Json, Model);

} // namespace fencepost::repair

#endif
