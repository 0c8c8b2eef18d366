// Each thread's errno, as instrumented code sees it.
//
// The C library has one errno for all the fibers, whose value goes with the
// running one. Instrumented code is given an address of the thread's own, which
// has no memory behind it and stands for that errno.

#ifndef FENCEPOST_PROGRAM_ERRNO_H
#define FENCEPOST_PROGRAM_ERRNO_H

#include "program/Assumptions.h"
#include "program/Running.h"

namespace fencepost {

/// Where an access to an address without a shadow really goes.
Address resolveErrno(Address, bool Write);

/// Whether a round of a loop that changes errno is no wait. Most programs set
/// errno before they read it, in the same round, so what a round leaves there
/// makes no difference.
inline bool errnoOutlivesRounds() {
  return knowsAbout(Fact::KeepsErrno) || Running.Mode.Identifies;
}

[[gnu::noinline]] uint64_t fingerprintOfErrno();

/// A sum that stays the same over a round of a loop that changes nothing.
inline uint64_t effectsOf(const Thread &T) {
  return T.Waits.Sums.total() +
         (errnoOutlivesRounds() ? fingerprintOfErrno() : 0);
}

} // namespace fencepost

#endif
