// The signal handler and the timer behind interrupted().

#include "workers/Interrupt.h"

#include <algorithm>
#include <array>
#include <cstdio>
#include <sys/syscall.h>
#include <sys/time.h>

namespace fencepost {
namespace {

double Timeout = 0;

/// It may run in the midst of the user's program, where library calls are
/// modelled, so it makes none.
void noteSignal(int Signal, siginfo_t *Info, void *) {
  if (!interrupted()) {
    detail::StopSignal = Signal;
  } else if (Signal == SIGINT && Info->si_code == SI_KERNEL) {
    // Ctrl-C at the terminal, although a stop was asked for already. Signals
    // from other processes do not count, as wrappers often send two.
    asm volatile("syscall" : : "a"(SYS_exit_group), "D"(128 + SIGINT));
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
  Timeout = TimeoutSeconds;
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

std::string interruptMessage() {
  if (detail::StopSignal == SIGINT)
    return "the search was interrupted by Ctrl-C";
  if (detail::StopSignal == SIGTERM)
    return "the search was interrupted by SIGTERM";
  std::array<char, 32> Seconds;
  std::snprintf(Seconds.data(), Seconds.size(), "%g", Timeout);
  return std::string("the search ran out of time (--timeout=") +
         Seconds.data() + ")";
}

} // namespace fencepost
