// Steers a run towards rare executions, by delays alone. A delay can add no
// behaviour to a program, and nothing here changes `errno`.
//
// Half of the runs are staggered: threads nap at random, for interleavings. The
// others are raced, for store buffering: two threads meet before a store, each
// on its own processor, and leave at the same tick with their store buffers
// blocked by cache misses.

#include "Native.h"

#include <errno.h>
#include <linux/futex.h>
#include <pthread.h>
#include <sched.h>
#include <stdint.h>
#include <stdlib.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>
#include <x86intrin.h>

/// A thread is left alone after this many delays, so that long programs end.
enum { MostNaps = 12, MostMeetings = 2 };

/// In ticks of the time stamp counter: how long to spin for a partner that has
/// been woken, and how far ahead to set the common start.
enum { SpinTicks = 1000000, LeadTicks = 6000 };

enum { BlockingStores = 10 };

static bool Raced;
static unsigned RunSeed;
static cpu_set_t Allowed;
static atomic_int Started, Alive;

static _Thread_local struct {
  uint64_t Random;
  int Naps, Meetings;
  struct Polling *Report;
} Self;

static unsigned below(unsigned Limit) {
  Self.Random = Self.Random * 6364136223846793005U + 1442695040888963407U;
  return (Self.Random >> 33) % Limit;
}

static void nap(unsigned Microseconds) {
  clock_nanosleep(CLOCK_MONOTONIC, 0,
                  &(struct timespec){.tv_nsec = Microseconds * 1000L}, NULL);
}

static void maybeNap(unsigned OneIn) {
  if (!Raced && Self.Naps && Alive > 1 && below(OneIn) == 0) {
    --Self.Naps;
    nap(10 << below(6));
  }
}

// Meetings.

enum Stage { Empty, Waiting, Joined, Awake };
static _Alignas(64) atomic_int Meeting;
static _Alignas(64) _Atomic uint64_t Departure;
static _Alignas(64) volatile char ColdLines[2][64];

static bool advance(int From, int To) {
  return atomic_compare_exchange_strong(&Meeting, &From, To);
}

/// The two sides get different processors, if the run may use two.
static void moveToProcessor(int Side) {
  int Skipped = (int)((RunSeed / 2 + Side) % CPU_COUNT(&Allowed));
  for (int Processor = 0; Processor < CPU_SETSIZE; ++Processor)
    if (CPU_ISSET(Processor, &Allowed) && Skipped-- == 0) {
      cpu_set_t One;
      CPU_ZERO(&One);
      CPU_SET(Processor, &One);
      sched_setaffinity(0, sizeof One, &One);
      return;
    }
}

/// The first to arrive sleeps, because a loaded machine soon runs a thread that
/// is woken, but makes one that spins wait for its next turn.
static bool awaitPartner(void) {
  moveToProcessor(0);
  syscall(SYS_futex, &Meeting, FUTEX_WAIT_PRIVATE, Waiting,
          &(struct timespec){.tv_nsec = 2000000});
  if (advance(Waiting, Empty))
    return false;
  Departure = __rdtsc() + LeadTicks;
  return advance(Joined, Awake);
}

static bool fetchPartner(void) {
  moveToProcessor(1);
  if (!advance(Waiting, Joined))
    return false;
  syscall(SYS_futex, &Meeting, FUTEX_WAKE_PRIVATE, 1);
  for (uint64_t Start = __rdtsc();
       Meeting == Joined && __rdtsc() - Start < SpinTicks;) {
  }
  return atomic_exchange(&Meeting, Empty) == Awake;
}

static void meet(void) {
  int Error = errno;
  int Side = !advance(Empty, Waiting);
  bool Met = Side ? fetchPartner() : awaitPartner();
  errno = Error;
  if (!Met)
    return;
  // The limit is for processors whose counters are not in step.
  uint64_t Limit = __rdtsc() + LeadTicks;
  uint64_t Start = (Departure < Limit ? Departure : Limit) + below(64);
  while (__rdtsc() < Start) {
  }
  // Each of these stores must fetch the line anew, and the program's store
  // waits behind them all.
  for (int Store = 0; Store < BlockingStores; ++Store) {
    ColdLines[Side][0] = 1;
    _mm_clflush((const void *)ColdLines[Side]);
  }
  // Another meeting would drain the stores that this one holds back.
  Self.Meetings = 0;
}

// The calls that -fsanitize-coverage=trace-loads,trace-stores inserts.

static bool isOnOwnStack(const void *Address) {
  return (uintptr_t)Address - (uintptr_t)__builtin_frame_address(0) < 256;
}

static void beforeLoad(const void *Address) {
  if (!Raced && !isOnOwnStack(Address))
    maybeNap(4);
}

static void beforeStore(const void *Address) {
  if (isOnOwnStack(Address))
    return;
  if (!Raced) {
    maybeNap(4);
  } else if (Self.Meetings && Alive > 1 && below(4)) {
    --Self.Meetings;
    meet();
  }
}

#define TRACE_ACCESSES(Size)                                                   \
  void __sanitizer_cov_load##Size(void *Address) { beforeLoad(Address); }      \
  void __sanitizer_cov_store##Size(void *Address) { beforeStore(Address); }
TRACE_ACCESSES(1)
TRACE_ACCESSES(2)
TRACE_ACCESSES(4)
TRACE_ACCESSES(8)
TRACE_ACCESSES(16)

// Threads. The linker sends the program's pthread_create here.

static void beginThread(void) {
  int Index = Started++;
  Self.Random = (RunSeed * 64ULL + Index + 1) * 0x9e3779b97f4a7c15U;
  Self.Naps = MostNaps;
  Self.Meetings = MostMeetings;
  if (Index < MostThreads) {
    Self.Report = &Pollers[Index];
    Self.Report->Thread = gettid();
    Self.Report->Rounds = 0;
    ++Self.Report->Exits;
  }
}

struct Start {
  void *(*Routine)(void *);
  void *Argument;
};

static void *runThread(void *Argument) {
  struct Start Given = *(struct Start *)Argument;
  beginThread();
  maybeNap(2);
  void *Result = Given.Routine(Given.Argument);
  --Alive;
  return Result;
}

int __real_pthread_create(pthread_t *, const pthread_attr_t *,
                          void *(*)(void *), void *);

int __wrap_pthread_create(pthread_t *Thread, const pthread_attr_t *Attributes,
                          void *(*Routine)(void *), void *Argument) {
  // Never freed: a thread's first `free` would map a heap for it.
  struct Start *Given = malloc(sizeof *Given);
  *Given = (struct Start){Routine, Argument};
  ++Alive;
  int Error = __real_pthread_create(Thread, Attributes, runThread, Given);
  maybeNap(3);
  return Error;
}

// What a program calls itself.

void nativeRound(void) {
  // A loop that goes on gives way, so that a hang costs little.
  if (Self.Report && ++Self.Report->Rounds > 8)
    nap(50);
}

void nativeLeft(void) {
  if (Self.Report)
    ++Self.Report->Exits;
}

/// A deadline that lets some timed waits time out and others be woken.
const struct timespec *nativeDeadline(void) {
  static _Thread_local struct timespec Deadline;
  clock_gettime(CLOCK_REALTIME, &Deadline);
  long Nanoseconds = Deadline.tv_nsec + (10000L << below(5));
  Deadline.tv_sec += Nanoseconds / 1000000000;
  Deadline.tv_nsec = Nanoseconds % 1000000000;
  return &Deadline;
}

unsigned __fencepost_choose(unsigned Count) { return Count ? below(Count) : 0; }

void __fencepost_assume(bool Condition) {
  if (!Condition)
    _exit(DroppedStatus);
}

bool isAlone(void) { return Alive == 1; }

void beginDisturbing(unsigned Seed) {
  int Error = errno;
  if (CPU_COUNT(&Allowed)) {
    sched_setaffinity(0, sizeof Allowed, &Allowed);
  } else {
    sched_getaffinity(0, sizeof Allowed, &Allowed);
    prctl(PR_SET_TIMERSLACK, 1);
  }
  RunSeed = Seed;
  Started = 0;
  Alive = 1;
  Raced = Seed % 2 && CPU_COUNT(&Allowed) > 1;
  beginThread();
  errno = Error;
}
