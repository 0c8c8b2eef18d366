// Puts the steps of a machine that runs them out of order in the order in which
// they take effect.

#ifndef FENCEPOST_REPORT_MEMORYORDER_H
#define FENCEPOST_REPORT_MEMORYORDER_H

#include "report/Schedule.h"

namespace fencepost::report {

/// An order in which each load reads what memory holds, or else its thread's
/// own store that has yet to take effect. Few steps pass an earlier one of
/// their thread, and none does if the execution is an interleaving. An access
/// that is not ordered before a free comes after it. Nothing if the model does
/// not allow the execution.
std::optional<Schedule> memoryOrderOf(const FailureGraph &,
                                      const std::vector<bool> &Shown);

} // namespace fencepost::report

#endif
