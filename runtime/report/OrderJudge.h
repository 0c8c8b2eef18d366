// Checks that the rows of a scenario leave program order only where a machine
// that runs steps out of order may, and that they say where they do.

#ifndef FENCEPOST_REPORT_ORDERJUDGE_H
#define FENCEPOST_REPORT_ORDERJUDGE_H

#include "report/Scenario.h"

namespace fencepost::report {

/// As objectionTo, which also checks what the rows read.
std::optional<std::string> objectionToOrder(const Scenario &Story,
                                            const Result &Violation);

} // namespace fencepost::report

#endif
