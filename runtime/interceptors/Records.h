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
  /// The last reading; zero until this thread or an ancestor reads the clock.
  Nanoseconds Shown;
  Nanoseconds Reached; ///< The latest deadline at which a wait timed out.
  Nanoseconds Owed;    ///< The longest sleep since the last read.
  bool OwedAgain;      ///< There was more than one sleep since then.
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
  Value EntropyDrawn; ///< How many words; see Entropy.cpp.
  void *SignalStack;  ///< As sigaltstack was last given it.
  size_t SignalStackBytes;
};

/// See ThreadSettings.cpp.
struct ThreadSettings {
  Value Name;     ///< The number of an interned name.
  Value Affinity; ///< A bit for each processor.
  Value Niceness;
  Value Policy;
  Value Priority;
  Value Detached;
};

/// What a thread shares with the threads that create and join it.
struct ThreadDescriptor {
  enum Claim : uint8_t { Joinable, Detached, Joined };

  void *Result;
  Nanoseconds Started; ///< The creator's clock, for the thread to start from.
  Nanoseconds
      Finished; ///< The thread's clock, for its joiner to catch up with.
  /// Whether someone has joined or detached the thread. Its accesses need no
  /// scheduling: a second join or detach is a misuse in either order.
  Claim Claimed;
  // The rest is kept only in an execution that reuses the identities of
  // threads; see Identities.cpp.
  ThreadId Home;   ///< The thread whose identity this one has.
  ThreadId Tenant; ///< The latest thread to have this one's identity.
  /// Counts the thread's end and its detachment. After both it is gone.
  Value Departures;
};

struct ProcessRecord {
  Value ExitHandlers;
  Value QuickExitHandlers;
  Value RandomState;
  Value KeyCount;
  Value VacantHomes;               ///< See Identities.cpp.
  Value AnyDetached;               ///< Whether main has detached any thread.
  std::array<Value, MaxKeys> Keys; ///< See Keys.cpp.
  PerThread<ThreadDescriptor> Threads;
  Value StreamsAreUnsynchronised; ///< See Output.cpp.
  PerThread<ThreadSettings> Settings;
  PerThread<Value> SignalMasks;
  std::array<Value, 64> SignalActions; ///< See Signals.cpp.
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
