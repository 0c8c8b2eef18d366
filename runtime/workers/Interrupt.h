// Turns Ctrl-C, SIGTERM and --timeout into a flag that the searches poll.

#ifndef FENCEPOST_WORKERS_INTERRUPT_H
#define FENCEPOST_WORKERS_INTERRUPT_H

#include <csignal>
#include <string>

namespace fencepost {

namespace detail {
/// The first signal that asked for a stop, or zero.
inline volatile std::sig_atomic_t StopSignal = 0;
} // namespace detail

/// Starts the clock, unless TimeoutSeconds is zero, and forgets any earlier
/// interrupt. Takes over SIGINT, SIGTERM and SIGALRM. A second Ctrl-C ends the
/// process at once.
void watchForInterrupts(double TimeoutSeconds);

inline bool interrupted() { return detail::StopSignal != 0; }

/// Why the search stopped. Requires interrupted().
std::string interruptMessage();

} // namespace fencepost

#endif
