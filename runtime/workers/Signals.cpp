// The signal handler and the timer behind interrupted().

#include "workers/Signals.h"

#include "platform/Platform.h"

#include <algorithm>
#include <sys/time.h>

namespace fencepost {
namespace {

/// It may run in the midst of the user's program, where library calls are
/// modelled, so it makes none.
void noteSignal(int Signal, siginfo_t *Info, void *) {
  if (!interrupted()) {
    detail::StopSignal = Signal;
  } else if (Signal == SIGINT && Info->si_code == SI_KERNEL) {
    // Ctrl-C at the terminal, although a stop was asked for already. Signals
    // from other processes do not count, as wrappers often send two.
    platform::exitWithoutLibrary(128 + SIGINT);
  }
}

itimerval timerFor(double Seconds) {
  if (Seconds <= 0)
    return {};
  // Zero microseconds would disarm the timer, and too many would overflow it.
  auto Micros = static_cast<long>(std::clamp(Seconds * 1e6, 1.0, 1e15));
  return {.it_value = {Micros / 1'000'000, Micros % 1'000'000}};
}

} // namespace

void watchForInterrupts(double TimeoutSeconds) {
  detail::TimeoutSeconds = TimeoutSeconds;
  detail::StopSignal = 0;

  struct sigaction Action = {};
  Action.sa_sigaction = noteSignal;
  Action.sa_flags = SA_SIGINFO | SA_RESTART | SA_ONSTACK;
  sigemptyset(&Action.sa_mask);
  for (int Signal : {SIGINT, SIGTERM, SIGALRM}) {
    sigaddset(&Action.sa_mask, Signal);
    sigaction(Signal, &Action, nullptr);
  }
  sigprocmask(SIG_UNBLOCK, &Action.sa_mask, nullptr);

  itimerval Timer = timerFor(TimeoutSeconds);
  setitimer(ITIMER_REAL, &Timer, nullptr);
}

} // namespace fencepost
