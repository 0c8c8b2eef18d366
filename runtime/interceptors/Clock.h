// Each thread's simulated clock, as the primitives that wait use it.

#ifndef FENCEPOST_INTERCEPTORS_CLOCK_H
#define FENCEPOST_INTERCEPTORS_CLOCK_H

#include "interceptors/Records.h"

#include <ctime>

namespace fencepost {

/// How long a call is prepared to wait.
class Patience {
public:
  static Patience forever() { return {Forever, 0}; }
  static Patience none() { return {None, 0}; }
  /// Time is in the program's memory.
  static Patience until(clockid_t Clock, const timespec *Time);
  static Patience lasting(const timespec *Duration);

  bool isValid() const { return Kind != Invalid; }
  bool mayGiveUp() const { return Kind != Forever; }
  bool isImmediate() const { return Kind == None; }

  /// Moves the clock past the deadline. Returns the error number for a lock
  /// that could not be taken: EBUSY, ETIMEDOUT or EINVAL.
  int giveUp() const;

private:
  enum Form : uint8_t { Forever, None, Until, Lasting, Invalid };

  Patience(Form Kind, Nanoseconds Time) : Kind(Kind), Time(Time) {}

  Form Kind;
  Nanoseconds Time;
};

/// Whether a timed wait accepts this clock.
inline bool canWaitOn(clockid_t Clock) {
  return Clock == CLOCK_REALTIME || Clock == CLOCK_MONOTONIC;
}

/// The running thread's time, for a thread that it creates or that joins it.
/// Zero if neither it nor an ancestor has read the clock.
Nanoseconds timeToPassOn();
/// Ensures that the running thread's clock shows at least Time.
void catchUpWith(Nanoseconds Time);

} // namespace fencepost

#endif
