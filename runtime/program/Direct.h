// Lets operations act on memory at once, where there is no schedule to choose.

#ifndef FENCEPOST_PROGRAM_DIRECT_H
#define FENCEPOST_PROGRAM_DIRECT_H

#include "program/Running.h"

namespace fencepost {

/// Whether a thread's operations are to be direct.
bool runsDirectly(const Thread &);
/// Follows anything that may change whether the running thread is alone, or has
/// a link.
void reconsiderDirectness();

/// Each runs the thread's Next, which has a cell, and leaves the answer in the
/// Turn. The first returns false if the search has to be asked after all. The
/// second is for a thread that is running on, and yields while it must sleep.
bool performDirectly(const char *Call);
void performWhileRunningOn(const char *Call);

/// For a step that ends, or goes on long, while Running.Retrying. Prepares the
/// halt that follows.
[[gnu::cold]] void abandonRetry();
/// Now and then in a long step of a thread that is alone.
void watchForCycle();

} // namespace fencepost

#endif
