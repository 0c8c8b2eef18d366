// The reasons for which a search gives up a partial execution.

#ifndef FENCEPOST_PROGRAM_DROPS_H
#define FENCEPOST_PROGRAM_DROPS_H

#include "support/Ids.h"

namespace fencepost {

enum class Drop : uint8_t {
  Assumption,     ///< The program asked for it.
  SpuriousReturn, ///< See Spurious.cpp.
  LockRetry,      ///< See interceptors/Attempts.cpp.
  /// A thread is left waiting although the newest values
  /// would let it go on. The execution in which it does is built elsewhere.
  StaleWait
};

using DropCounts = std::array<uint64_t, raw(Drop::StaleWait) + 1>;

constexpr const char *nameOf(Drop Why) {
  return std::array{"assumption", "spurious_return", "lock_retry",
                    "stale_wait"}[raw(Why)];
}

} // namespace fencepost

#endif
