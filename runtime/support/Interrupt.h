// The flag by which Ctrl-C, SIGTERM and --timeout stop a search.

#ifndef FENCEPOST_SUPPORT_INTERRUPT_H
#define FENCEPOST_SUPPORT_INTERRUPT_H

#include <array>
#include <csignal>
#include <cstdio>
#include <string>

namespace fencepost {

namespace detail {
/// The first signal that asked for a stop, or zero.
inline volatile std::sig_atomic_t StopSignal = 0;
inline double TimeoutSeconds = 0;
} // namespace detail

inline bool interrupted() { return detail::StopSignal != 0; }

/// Why the search stopped. Requires interrupted().
inline std::string interruptMessage() {
  if (detail::StopSignal == SIGINT)
    return "the search was interrupted by Ctrl-C";
  if (detail::StopSignal == SIGTERM)
    return "the search was interrupted by SIGTERM";
  std::array<char, 32> Seconds;
  std::snprintf(Seconds.data(), Seconds.size(), "%g", detail::TimeoutSeconds);
  return std::string("the search ran out of time (--timeout=") +
         Seconds.data() + ")";
}

} // namespace fencepost

#endif
