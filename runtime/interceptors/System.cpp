// The system calls that are modelled, and the machine as a program sees it.

#include "interceptors/Entropy.h"
#include "interceptors/Futex.h"
#include "interceptors/Interceptor.h"
#include "interceptors/Mappings.h"
#include "interceptors/ThreadSettings.h"
#include "interceptors/Threads.h"

#include <algorithm>
#include <cstdlib>
#include <linux/membarrier.h>
#include <sys/auxv.h>
#include <sys/syscall.h>
#include <unistd.h>

namespace fencepost {
namespace {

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

/// Answers as a kernel without membarrier does, so that a program takes its
/// other path. One that asks for a barrier all the same relies on it.
int answerMembarrier(int Command) {
  switch (Command) {
  case MEMBARRIER_CMD_QUERY:
  case MEMBARRIER_CMD_REGISTER_GLOBAL_EXPEDITED:
  case MEMBARRIER_CMD_REGISTER_PRIVATE_EXPEDITED:
  case MEMBARRIER_CMD_REGISTER_PRIVATE_EXPEDITED_SYNC_CORE:
  case MEMBARRIER_CMD_REGISTER_PRIVATE_EXPEDITED_RSEQ:
    noteUsage(Usage::Membarrier);
    return failWith(ENOSYS);
  default:
    refuse("a barrier on other threads by the system call membarrier");
  }
}

} // namespace

// A program may define getcpu, getrandom and the like as its own wrappers of
// `syscall`, so those cases must not call the functions of the same names.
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
  case SYS_clock_nanosleep:
    if (int Error =
            clock_nanosleep(static_cast<clockid_t>(A), static_cast<int>(B),
                            pointerIn<timespec>(C), nullptr))
      return failWith(Error);
    return 0;
  case SYS_write:
    return write(static_cast<int>(A), pointerIn<char>(B), C);
  case SYS_exit_group:
    exitProcess(static_cast<int>(A));
  case SYS_membarrier:
    return answerMembarrier(static_cast<int>(A));
  case SYS_mmap:
    return static_cast<long>(
        valueOf(mapMemory(B, static_cast<int>(C), static_cast<int>(D))));
  case SYS_munmap:
    return unmapMemory(pointerIn<void>(A), B);
  case SYS_getrandom:
    return getRandomBytes(pointerIn<void>(A), B, C);
  case SYS_getcpu:
    return getProcessor(pointerIn<unsigned>(A), pointerIn<unsigned>(B));
  case SYS_sched_getaffinity:
    return getAffinity(static_cast<pid_t>(A), B, pointerIn<void>(C));
  case SYS_sched_setaffinity:
    return setAffinity(static_cast<pid_t>(A), B, pointerIn<void>(C));
  case SYS_prctl:
    return controlProcess(static_cast<int>(A), pointerIn<void>(B));
  default:
    refuse("system call number %d", static_cast<int>(Number));
  }
}

unsigned __fencepost_processor(int64_t Time) {
  return inProgram() ? currentProcessor("rdtscp") : 0;
}

unsigned __fencepost_processor_for(unsigned Leaf) {
  return inProgram() && platform::identifiesProcessor(Leaf)
             ? currentProcessor("cpuid")
             : 0;
}

unsigned __fencepost_describe_processor(unsigned Leaf, unsigned Subleaf,
                                        unsigned Processor, unsigned Word) {
  return platform::describeProcessor(Leaf, Subleaf, Processor,
                                     Processors)[Word];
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

// fork is refused, so its handlers never run. The C library has pthread_atfork
// only as a stub that is linked into each program, and that calls the second.
FENCEPOST_EXPORT int wrapAtFork() __asm__("__fencepost_wrap_pthread_atfork");
int wrapAtFork() { return 0; }

FENCEPOST_INTERPOSE(int, __register_atfork,
                    (void *Before, void *Parent, void *Child, void *Object),
                    (Before, Parent, Child, Object)) {
  return 0;
}

// The other entries are addresses, or differ from one machine to the next.
FENCEPOST_INTERPOSE(unsigned long, getauxval, (unsigned long Entry), (Entry)) {
  if (Entry == AT_HWCAP || Entry == AT_HWCAP2)
    refuse("getauxval(AT_HWCAP%s)", Entry == AT_HWCAP ? "" : "2");
  if (Entry != AT_PAGESZ && Entry != AT_CLKTCK && Entry != AT_SECURE &&
      Entry != AT_MINSIGSTKSZ)
    refuse("getauxval(%lu)", Entry);
  RuntimeScope Scope;
  return getauxval(Entry);
}

FENCEPOST_INTERPOSE(int, pthread_setconcurrency, (int Level), (Level)) {
  return Level < 0 ? EINVAL : 0;
}

FENCEPOST_INTERPOSE(pid_t, getppid, (), ()) { return ProcessId - 1; }

FENCEPOST_INTERPOSE(tm *, gmtime_r, (const time_t *Time, tm *Result),
                    (Time, Result)) {
  return breakDown(gmtime_r, Time, Result);
}

FENCEPOST_INTERPOSE(tm *, localtime_r, (const time_t *Time, tm *Result),
                    (Time, Result)) {
  return breakDown(localtime_r, Time, Result);
}

} // namespace fencepost
