// Draws a scenario for a terminal, as textbooks do.

#ifndef FENCEPOST_REPORT_SCENARIOTABLE_H
#define FENCEPOST_REPORT_SCENARIOTABLE_H

#include "report/Report.h"

namespace fencepost::report {

/// A row per step, a column per thread and the shared variables beside them,
/// then the source lines. The columns close up if the terminal is too
/// narrow, and of a long scenario only the telling rows are drawn.
std::string renderScenarioTable(const Trace &, const Scenario &, SourceFiles &,
                                const Terminal &);

} // namespace fencepost::report

#endif
