// The system calls that are modelled, and the machine as a program sees it.

#include "interceptors/Futex.h"
#include "interceptors/Interceptor.h"
#include "interceptors/Threads.h"

#include <algorithm>
#include <csignal>
#include <cstdlib>
#include <cstring>
#include <sched.h>
#include <sys/syscall.h>
#include <unistd.h>

namespace fencepost {
namespace {

/// Fixed, so that a verdict does not depend on the machine.
constexpr int Processors = 2;

template <typename T> T *pointerIn(long Argument) {
  return pointerTo<T>(Address{static_cast<uintptr_t>(Argument)});
}

/// Runs a conversion to calendar time. The C library keeps the time zone on its
/// heap, which must not be the program's.
tm *breakDown(tm *(*Convert)(const time_t *, tm *), const time_t *Time,
              tm *Result) {
  time_t Seconds = load(Time);
  tm Parts{};
  {
    RuntimeScope Scope;
    if (!Convert(&Seconds, &Parts))
      return nullptr;
  }
  store(Result, Parts);
  return Result;
}

} // namespace

FENCEPOST_INTERPOSE(long, syscall,
                    (long Number, long A, long B, long C, long D, long E,
                     long F),
                    (Number, A, B, C, D, E, F)) {
  switch (static_cast<int>(Number)) {
  case SYS_futex:
    return futex(pointerIn<uint32_t>(A), static_cast<int>(B), C,
                 pointerIn<timespec>(D), F);
  case SYS_gettid:
    return kernelThreadId();
  case SYS_getpid:
    return ProcessId;
  case SYS_sched_yield:
    return 0;
  case SYS_clock_gettime:
    return clock_gettime(static_cast<clockid_t>(A), pointerIn<timespec>(B));
  case SYS_nanosleep:
    return nanosleep(pointerIn<timespec>(A), pointerIn<timespec>(B));
  case SYS_write:
    return write(static_cast<int>(A), pointerIn<char>(B), C);
  case SYS_exit_group:
    exitProcess(static_cast<int>(A));
  case SYS_membarrier:
    refuse("the system call membarrier");
  default:
    refuse("system call number %d", static_cast<int>(Number));
  }
}

FENCEPOST_WRAP(int *, __errno_location, (), ()) { return errnoLocation(); }

FENCEPOST_INTERPOSE(int, get_nprocs, (), ()) { return Processors; }
FENCEPOST_INTERPOSE(int, get_nprocs_conf, (), ()) { return Processors; }

FENCEPOST_INTERPOSE(long, sysconf, (int Name), (Name)) {
  if (Name == _SC_NPROCESSORS_ONLN || Name == _SC_NPROCESSORS_CONF)
    return Processors;
  if (Name == _SC_AVPHYS_PAGES)
    refuse("sysconf(_SC_AVPHYS_PAGES)");
  RuntimeScope Scope;
  return sysconf(Name);
}

// Nothing can change the directory, so the answer is repeatable.
FENCEPOST_INTERPOSE(char *, getcwd, (char *Result, size_t Room),
                    (Result, Room)) {
  std::string_view Path;
  {
    RuntimeScope Scope;
    char *Found = getcwd(nullptr, 0);
    if (!Found)
      return nullptr;
    Path = keepText(Found);
    std::free(Found);
  }
  size_t Needed = Path.size() + 1;
  if (Room < Needed && (Result || Room != 0)) {
    setErrno(ERANGE);
    return nullptr;
  }
  if (!Result)
    Result = static_cast<char *>(allocate(std::max(Room, Needed)));
  copyPlain(Result, Path.data(), Needed);
  return Result;
}

// Pinning only rules schedules out, and a name has no effect.
FENCEPOST_INTERPOSE(int, sched_setaffinity,
                    (pid_t Thread, size_t Size, const cpu_set_t *Set),
                    (Thread, Size, Set)) {
  return 0;
}

FENCEPOST_INTERPOSE(int, pthread_setaffinity_np,
                    (pthread_t Thread, size_t Size, const cpu_set_t *Set),
                    (Thread, Size, Set)) {
  return 0;
}

FENCEPOST_INTERPOSE(int, pthread_setname_np,
                    (pthread_t Thread, const char *Name), (Thread, Name)) {
  return 0;
}

// No handler can be installed, so these signals end the process.
FENCEPOST_INTERPOSE(int, raise, (int Signal), (Signal)) {
  for (int Fatal : {SIGABRT, SIGBUS, SIGFPE, SIGILL, SIGSEGV, SIGTRAP})
    if (Signal == Fatal)
      fail(FailureKind::Crash, "the program raised SIG%s",
           sigabbrev_np(Signal));
  refuse("a call to raise");
}

FENCEPOST_INTERPOSE(tm *, gmtime_r, (const time_t *Time, tm *Result),
                    (Time, Result)) {
  return breakDown(gmtime_r, Time, Result);
}

FENCEPOST_INTERPOSE(tm *, localtime_r, (const time_t *Time, tm *Result),
                    (Time, Result)) {
  return breakDown(localtime_r, Time, Result);
}

} // namespace fencepost
