// Turns the results of a run into everything that the user sees.

#ifndef FENCEPOST_REPORT_PUBLISH_H
#define FENCEPOST_REPORT_PUBLISH_H

#include "report/Report.h"

namespace fencepost {

struct Options;

class Publisher {
public:
  explicit Publisher(const Options &Opts) : Opts(Opts) {}

  /// Prints what is new among the verdicts of a run that goes on.
  void announce(const std::vector<Result> &SoFar);

  /// Prints the text report on standard output, and refusals and errors on
  /// standard error. Replaces each requested report file atomically, unless
  /// every result is Refused. Returns the exit code: 1 if any result is a
  /// violation, else 2 if any is Refused or a file cannot be written, else 3 if
  /// any is inconclusive, else 0.
  int publish(const std::vector<Result> &);

private:
  const Options &Opts;
  report::Told Before;
};

} // namespace fencepost

#endif
