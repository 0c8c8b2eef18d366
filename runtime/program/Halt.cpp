// The ways in which a running thread ends an execution, crashes included.

#include "program/Assumptions.h"
#include "program/Recording.h"
#include "program/Running.h"
#include "program/Tables.h"
#include "program/Tracing.h"

#include <csignal>
#include <cstdarg>
#include <cstdlib>
#include <fcntl.h>

namespace fencepost {
namespace {

Halt Last;

std::string format(const char *Format, va_list Arguments) {
  char *Text = nullptr;
  if (vasprintf(&Text, Format, Arguments) < 0)
    internalError("out of memory");
  std::string Copy = Text;
  std::free(Text);
  return Copy;
}

/// Runs on its own stack, which after a real crash the search simply leaves.
void onCrash(int Signal, siginfo_t *Info, void *Context) {
  if (RuntimeScope Scope;
      Signal == SIGSEGV && TheLazySpace.mapAround(Info->si_addr))
    return;
  if (Running.Tracing && handleTracingSignal(Signal, *Info, Context))
    return;
  endTracing();
  sigset_t Tick;
  sigemptyset(&Tick);
  sigaddset(&Tick, SIGPROF);
  sigprocmask(SIG_UNBLOCK, &Tick, nullptr);
  Running.InProgram = false;
  if (!Running.Self)
    internalError(sigdescr_np(Signal));
  Address At = addressOf(Info->si_addr);
  if (Signal == SIGSEGV && isMachineStackGuard(At))
    fail(FailureKind::MemoryError, "stack overflow");
  if (Signal == SIGSEGV || Signal == SIGBUS)
    fail(FailureKind::MemoryError, "access through a %s pointer",
         Info->si_code != SI_KERNEL && raw(At) < arena::PageBytes ? "null"
                                                                  : "wild");
  fail(FailureKind::Crash, "%s",
       platform::isDivisionFault(Signal, Context)
           ? "division by zero or overflow in a division"
           : "a trap or an illegal instruction");
}

} // namespace

const Halt &lastHalt() { return Last; }

void stopAtFailures() {
  std::array<char, 1024> Status{};
  int File = open("/proc/self/status", O_RDONLY);
  if (File < 0)
    return;
  bool Read = read(File, Status.data(), Status.size() - 1) > 0;
  close(File);
  Running.Debugging = Read && std::strstr(Status.data(), "TracerPid:") &&
                      !std::strstr(Status.data(), "TracerPid:\t0");
}

void prepareHalt(Halt Why) { Last = std::move(Why); }

void prepareHalt(Halt::Reason Why, FailureKind Kind, std::string Message) {
  Last = {Why, Kind, std::move(Message), userLocation(__fencepost_frame)};
  if (Why == Halt::Failure && Running.Recording)
    recordFailure();
}

// Each leaves the program for good, so it needs no RuntimeScope.
#define FENCEPOST_PREPARE_HALT(Why, Kind, Suffix)                              \
  Running.InProgram = false;                                                   \
  va_list Arguments;                                                           \
  va_start(Arguments, Format);                                                 \
  prepareHalt(Why, Kind, format(Format, Arguments) + (Suffix));                \
  va_end(Arguments)

void fail(FailureKind Kind, const char *Format, ...) {
  FENCEPOST_PREPARE_HALT(Halt::Failure, Kind, "");
  halt();
}

void failAfterFree(const char *Format, ...) {
  FENCEPOST_PREPARE_HALT(Halt::Failure, FailureKind::MemoryError, "");
  Last.IsUseAfterFree = true;
  halt();
}

void refuse(const char *Format, ...) {
  FENCEPOST_PREPARE_HALT(Halt::Refusal, {}, " is not modelled");
  halt();
}

void reachLimit(const char *Format, ...) {
  FENCEPOST_PREPARE_HALT(Halt::Limit, {}, "");
  halt();
}

void learnAndRestart(const Fact &New) {
  Running.InProgram = false;
  learn(New);
  prepareHalt(Halt::Learnt, {}, "");
  halt();
}

void requireFact(const Fact &Needed) {
  if (!knows(Needed) &&
      (!Running.Config.FirstEdition || isInFirstEdition(Needed.About)))
    learnAndRestart(Needed);
}

void watchForCrashes() {
  constexpr size_t Bytes = arena::Megabyte;
  stack_t Stack{.ss_sp = reserve(Bytes), .ss_size = Bytes};
  sigaltstack(&Stack, nullptr);
  struct sigaction Action = {};
  Action.sa_sigaction = onCrash;
  sigaddset(&Action.sa_mask, SIGPROF);
  // The handler may never return, so the signal must not be left blocked.
  Action.sa_flags = SA_SIGINFO | SA_ONSTACK | SA_NODEFER;
  for (int Signal : {SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGTRAP})
    sigaction(Signal, &Action, nullptr);
}

} // namespace fencepost
