// Checks that the rows of a scenario are an execution of their model.

#ifndef FENCEPOST_REPORT_JUDGE_H
#define FENCEPOST_REPORT_JUDGE_H

#include "report/Scenario.h"

namespace fencepost::report {

/// Why the rows of Story, which explains Violation, cannot happen as they are
/// shown; nothing if they can. The reason is a clause that counts rows from
/// one.
std::optional<std::string> objectionTo(const Scenario &Story,
                                       const Result &Violation);

} // namespace fencepost::report

#endif
