// The layout of what the interceptors keep in the program's memory.

#ifndef FENCEPOST_INTERCEPTORS_RECORDS_H
#define FENCEPOST_INTERCEPTORS_RECORDS_H

#include "program/Calls.h"

namespace fencepost {

/// A span of time, or a time since the program began.
using Nanoseconds = int64_t;

inline constexpr unsigned MaxKeys = 256;

/// A place in the program that reads the clock, and how far its last read
/// moved it.
struct ClockReader {
  uint64_t Place;
  Nanoseconds Tick;
};

struct ThreadClock {
  Nanoseconds Now;     ///< Zero until this thread or an ancestor reads it.
  Nanoseconds Reached; ///< The latest deadline at which a wait timed out.
  Nanoseconds Owed;    ///< The longest sleep since the last read.
  bool OwedAgain;      ///< There was more than one.
  bool Relative;       ///< The next deadline was computed from a duration.
  std::array<ClockReader, 8> Readers;
};

/// How far a thread is through std::lock; see Attempts.cpp.
enum class StdLockStage : uint8_t { Outside, FirstRound, Retrying };

struct ThreadRecord {
  Value Destructors; ///< Of thread-local objects: a list of handlers.
  void *ExitValue;   ///< Held while pthread_exit unwinds.
  void *Cleanups;    ///< The innermost buffer of pthread_cleanup_push.
  void *Obligations; ///< The futures to make ready at exit.
  uint32_t KeyLimit; ///< No key from this one on was ever set.
  StdLockStage StdLock;
  ThreadClock Clock;
  std::array<void *, MaxKeys> Specifics;
};

/// What a thread shares with the threads that create and join it.
struct ThreadDescriptor {
  enum Claim : uint8_t { Joinable, Detached, Joined };

  void *Result;
  Nanoseconds Started;
  Nanoseconds Finished;
  /// Needs no scheduling: a second claim is a misuse in whichever order the two
  /// come.
  Claim Claimed;
  /// While homes are given out again: its own; the thread that has this one as
  /// its home, if that is another; and whether it has finished or been
  /// detached.
  ThreadId Home;
  ThreadId Tenant;
  Value Departures;
};

struct ProcessRecord {
  Value ExitHandlers;
  Value QuickExitHandlers;
  Value RandomState;
  Value KeyCount;
  Value VacantHomes;               ///< See Identities.cpp.
  Value AnyDetached;               ///< By the main thread.
  std::array<Value, MaxKeys> Keys; ///< See Keys.cpp.
  PerThread<ThreadDescriptor> Threads;
  Value StreamsAreUnsynchronised; ///< See Output.cpp.
};

static_assert(sizeof(ThreadRecord) <= ThreadRecordBytes);
static_assert(sizeof(ProcessRecord) <= ProcessRecordBytes);

inline ThreadRecord &thisThread() {
  return *static_cast<ThreadRecord *>(threadRecords());
}
inline ProcessRecord &thisProcess() {
  return *static_cast<ProcessRecord *>(processRecords());
}

} // namespace fencepost

#endif
