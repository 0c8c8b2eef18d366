// What every kind of lock does around an attempt to take it.

#ifndef FENCEPOST_INTERCEPTORS_ATTEMPTS_H
#define FENCEPOST_INTERCEPTORS_ATTEMPTS_H

#include "interceptors/Clock.h"

namespace fencepost {

/// Precedes an attempt to take the lock at Cell.
void noteAttempt(Address Cell, Patience Wait);

/// Who holds a lock that could not be taken.
enum class Obstacle : uint8_t {
  Other,
  Self,
  KnownSelf ///< The caller, and this kind of lock answers that with EDEADLK.
};

/// Follows an attempt that failed, and returns its error number.
int failAttempt(Patience Wait, Obstacle Met);

} // namespace fencepost

#endif
