// Says what a search without a failure has really shown.

#ifndef FENCEPOST_ENTRY_QUALIFY_H
#define FENCEPOST_ENTRY_QUALIFY_H

#include "options/Options.h"
#include "program/Facts.h"
#include "program/Remarks.h"

namespace fencepost {

/// What a search knows besides its Result.
struct Coverage {
  const Remarks &Seen;
  const Facts &Known;
  bool HasExecution;
};

/// Counts what was dropped. Makes a proof of nothing inconclusive, and notes
/// what a proof leaves open.
void qualify(Result &, const Coverage &, const Options &);

/// "the store at FILE:LINE may pass the load at FILE:LINE", if the facts have
/// such a pair.
std::optional<std::string> describePassedLoad(const Facts &);

} // namespace fencepost

#endif
