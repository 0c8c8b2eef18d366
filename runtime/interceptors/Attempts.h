// What every kind of lock does around an attempt to take it.

#ifndef FENCEPOST_INTERCEPTORS_ATTEMPTS_H
#define FENCEPOST_INTERCEPTORS_ATTEMPTS_H

#include "interceptors/Clock.h"

namespace fencepost {

/// Precedes an attempt to take the lock at Cell.
void noteAttempt(Address Cell, Patience Wait);

/// Follows one that failed, and returns its error number. OwnLock says that the
/// running thread holds the lock, and that this kind of lock reports it.
int failAttempt(Patience Wait, bool OwnLock);

} // namespace fencepost

#endif
