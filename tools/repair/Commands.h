// The commands fix and relax. Each returns its exit code, or throws
// driver::Error.

#ifndef FENCEPOST_REPAIR_COMMANDS_H
#define FENCEPOST_REPAIR_COMMANDS_H

#include "driver/Error.h"
#include "repair/Subject.h"

namespace fencepost::repair {

driver::ExitCode fix(Subject &);
driver::ExitCode relax(Subject &);

} // namespace fencepost::repair

#endif
