// Turns Ctrl-C, SIGTERM and --timeout into the flag that the searches poll.

#ifndef FENCEPOST_WORKERS_SIGNALS_H
#define FENCEPOST_WORKERS_SIGNALS_H

#include "support/Interrupt.h"

namespace fencepost {

/// Starts the clock, unless TimeoutSeconds is zero, and forgets any earlier
/// interrupt. Takes over SIGINT, SIGTERM and SIGALRM. A second Ctrl-C ends the
/// process at once.
void watchForInterrupts(double TimeoutSeconds);

} // namespace fencepost

#endif
