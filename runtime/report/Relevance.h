// Decides which steps of an execution a reader needs to see.

#ifndef FENCEPOST_REPORT_RELEVANCE_H
#define FENCEPOST_REPORT_RELEVANCE_H

#include "report/FailureGraph.h"

namespace fencepost::report {

/// Whether to show each step, by index in the trace. Hides the set-up before
/// the first thread starts, private memory, plain data that the failure is not
/// about, rounds of a loop that only repeat, and the creation and end of
/// threads where they say nothing.
std::vector<bool> relevantSteps(const FailureGraph &);

} // namespace fencepost::report

#endif
