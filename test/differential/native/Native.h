// What the parts of the native harness share.
//
// The harness is linked into a program that plain Clang compiled with a call
// before each load and store. The process then becomes a supervisor, which
// runs the program many times in child processes and prints how each run ended.

#ifndef FENCEPOST_TEST_NATIVE_H
#define FENCEPOST_TEST_NATIVE_H

#include <stdatomic.h>
#include <stdbool.h>
#include <sys/types.h>

enum { MostThreads = 16 };

/// The exit status of a run whose assumption was false.
enum { DroppedStatus = 113 };

/// What one thread tells the supervisor of its steady loops.
///
/// A loop is steady if its exit depends only on values that no loop changes
/// again and again. A retry of a try-lock is not: it can fail for any length of
/// time by bad luck. Only the program's author knows, so the program marks its
/// steady loops with calls of `nativeRound` and `nativeLeft`.
struct Polling {
  _Alignas(64) atomic_int Thread;
  atomic_uint Rounds;
  atomic_uint Exits;
};

/// An array of MostThreads, in memory that a run shares with the supervisor.
extern struct Polling *Pollers;

/// Call in the main thread before each run. `Seed` picks the delays.
void beginDisturbing(unsigned Seed);

/// Whether the routines of all threads but the main one have returned.
bool isAlone(void);

/// Call in a new process before the program starts. The process makes at least
/// one run and at most `Runs`, and counts them off there.
void beginRuns(atomic_int *Runs);

struct ThreadView {
  pid_t Thread;
  bool Runnable;
  /// In a futex wait without a timeout.
  bool Asleep;
  /// How often it has gone to sleep.
  unsigned long Sleeps;
  unsigned Rounds, Exits;
};

/// The threads of a run, read one after the other.
struct View {
  /// Zero if they could not all be read.
  int Count;
  struct ThreadView Threads[MostThreads];
};

/// What the supervisor remembers of a run. It starts as all zeros.
struct Watch {
  struct View Last;
  /// Views in a row between which every thread slept or polled in vain.
  int Fruitless;
  /// Views in which no thread wanted a processor.
  int Idle;
};

/// Takes one more view of the run. True only if the run can never end, however
/// slow the machine is and whenever the views were taken.
bool provesHang(struct Watch *Seen, pid_t Run);

#endif
