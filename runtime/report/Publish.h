// Turns the results of a run into everything that the user sees.

#ifndef FENCEPOST_REPORT_PUBLISH_H
#define FENCEPOST_REPORT_PUBLISH_H

#include "trace/Result.h"

namespace fencepost {

struct Options;

/// Prints the text report on standard output, and refusals and errors on
/// standard error. Replaces each requested report file atomically, unless every
/// result is Refused. Returns the exit code: 1 if any result is a violation,
/// else 2 if any is Refused or a file cannot be written, else 3 if any is
/// inconclusive, else 0.
int publish(const std::vector<Result> &Results, const Options &Opts);

} // namespace fencepost

#endif
