// The flag by which Ctrl-C, SIGTERM, --timeout and --max-memory stop a search.

#ifndef FENCEPOST_SUPPORT_INTERRUPT_H
#define FENCEPOST_SUPPORT_INTERRUPT_H

#include <algorithm>
#include <array>
#include <csignal>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <fcntl.h>
#include <string>
#include <unistd.h>

namespace fencepost {

namespace detail {
/// The first signal that asked for a stop, or zero.
inline volatile std::sig_atomic_t StopSignal = 0;
inline double TimeoutSeconds = 0;
/// Stands in for a signal, if the process has passed MostResident.
inline constexpr int OutOfMemory = -1;
inline uint64_t MostResident = UINT64_MAX;

inline uint64_t residentBytes() {
  std::array<char, 64> Text{};
  int File = open("/proc/self/statm", O_RDONLY | O_CLOEXEC);
  if (File < 0)
    return 0;
  bool WasRead = read(File, Text.data(), Text.size() - 1) > 0;
  close(File);
  char *Second = Text.data();
  std::strtoull(Text.data(), &Second, 10);
  return WasRead ? std::strtoull(Second, nullptr, 10) * getpagesize() : 0;
}
} // namespace detail

/// Each search counts its own memory, so that it stops at the same point on any
/// machine. This bounds all that the counts leave out: from now on the process
/// may grow by Bytes, and by a few megabytes however small that is.
inline void limitMemory(uint64_t Bytes) {
  constexpr uint64_t Least = 64 << 20, Most = UINT64_MAX / 2;
  detail::MostResident =
      detail::residentBytes() + std::clamp(Bytes, Least, Most);
}

/// How much work a search may do between two calls of watchMemory.
inline constexpr uint64_t WorkPerWatch = 16384;

/// Interrupts the search if the process has passed that limit. It takes a few
/// microseconds, and must not be called while library calls are modelled.
inline void watchMemory() {
  if (detail::StopSignal == 0 && detail::MostResident != UINT64_MAX &&
      detail::residentBytes() > detail::MostResident)
    detail::StopSignal = detail::OutOfMemory;
}

inline bool interrupted() { return detail::StopSignal != 0; }

/// Why the search stopped. Requires interrupted().
inline std::string interruptMessage() {
  if (detail::StopSignal == SIGINT)
    return "the search was interrupted by Ctrl-C";
  if (detail::StopSignal == SIGTERM)
    return "the search was interrupted by SIGTERM";
  if (detail::StopSignal == detail::OutOfMemory)
    return "the search filled its memory (--max-memory)";
  std::array<char, 32> Seconds;
  std::snprintf(Seconds.data(), Seconds.size(), "%g", detail::TimeoutSeconds);
  return std::string("the search ran out of time (--timeout=") +
         Seconds.data() + ")";
}

} // namespace fencepost

#endif
