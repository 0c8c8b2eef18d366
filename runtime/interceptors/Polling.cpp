// poll and select without descriptors, which are sleeps.

#include "interceptors/Clock.h"
#include "interceptors/Interceptor.h"

#include <algorithm>
#include <poll.h>
#include <sys/select.h>

namespace fencepost {
namespace {

/// Sleeps for Timeout, which is null if only a signal could end the call.
int sleepInCall(const timespec *Timeout, const char *Call) {
  if (!Timeout)
    refuse("%s with neither descriptors nor a timeout", Call);
  return Patience::lasting(Timeout).giveUp() == EINVAL ? failWith(EINVAL) : 0;
}

/// poll skips an entry whose descriptor is negative.
int pollNothing(pollfd *Entries, nfds_t Count, const timespec *Timeout,
                const char *Call) {
  for (pollfd &Entry : std::span(Entries, Count)) {
    if (load(&Entry.fd) >= 0)
      refuse("%s of a file descriptor", Call);
    store(&Entry.revents, 0);
  }
  return sleepInCall(Timeout, Call);
}

int selectNothing(int Count, bool HasSets, const timespec *Timeout,
                  const char *Call) {
  if (Count < 0)
    return failWith(EINVAL);
  if (Count > 0 && HasSets)
    refuse("%s of file descriptors", Call);
  return sleepInCall(Timeout, Call);
}

} // namespace

FENCEPOST_INTERPOSE(int, poll,
                    (pollfd * Entries, nfds_t Count, int Milliseconds),
                    (Entries, Count, Milliseconds)) {
  timespec Timeout{Milliseconds / 1000, Milliseconds % 1000 * 1'000'000L};
  return pollNothing(Entries, Count, Milliseconds < 0 ? nullptr : &Timeout,
                     "poll");
}

FENCEPOST_INTERPOSE(int, ppoll,
                    (pollfd * Entries, nfds_t Count, const timespec *Timeout,
                     const sigset_t *Mask),
                    (Entries, Count, Timeout, Mask)) {
  return pollNothing(Entries, Count, Timeout, "ppoll");
}

FENCEPOST_INTERPOSE(int, select,
                    (int Count, fd_set *Reads, fd_set *Writes, fd_set *Errors,
                     timeval *Left),
                    (Count, Reads, Writes, Errors, Left)) {
  constexpr long Million = 1'000'000;
  timespec Timeout{};
  if (Left) {
    timeval Given = load(Left);
    if (Given.tv_sec < 0 || Given.tv_usec < 0)
      return failWith(EINVAL);
    Timeout = {std::min<time_t>(Given.tv_sec, INT32_MAX) +
                   Given.tv_usec / Million,
               Given.tv_usec % Million * 1000};
  }
  int Result = selectNothing(Count, Reads || Writes || Errors,
                             Left ? &Timeout : nullptr, "select");
  // Linux leaves the time that remains in the argument.
  if (Result == 0)
    store(Left, {0, 0});
  return Result;
}

FENCEPOST_INTERPOSE(int, pselect,
                    (int Count, fd_set *Reads, fd_set *Writes, fd_set *Errors,
                     const timespec *Timeout, const sigset_t *Mask),
                    (Count, Reads, Writes, Errors, Timeout, Mask)) {
  return selectNothing(Count, Reads || Writes || Errors, Timeout, "pselect");
}

} // namespace fencepost
