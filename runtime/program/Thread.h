// A thread of the native program, which runs as a fiber.

#ifndef FENCEPOST_PROGRAM_THREAD_H
#define FENCEPOST_PROGRAM_THREAD_H

#include "platform/Fiber.h"
#include "program/Program.h"
#include "program/Waits.h"

namespace fencepost {

/// A thread's registers. They sit at the top of its machine stack, so that one
/// block of bytes is the whole of a suspended thread.
struct Thread : SuspendedThread {
  /// The thread whose identity it has: its own, or that of one that has gone.
  ThreadId Home;
  bool HasLink; ///< Between a load-linked and its store-conditional.
  /// What it has done itself since its last load-linked.
  enum : uint8_t { KeptLink, ClearedLink, WroteLinkedCell } SinceLink;
  uint8_t Pauses;   ///< Since its last other operation.
  uint8_t Frees;    ///< Its steps that have freed a block.
  uint8_t Sections; ///< How often it has entered one and not yet left.
  bool HasTwins; ///< It has created two threads in a row with one routine and
                 ///< argument.
  bool IsCallingAhead; ///< It has called a library since it last deferred a
                       ///< join.
  bool IsCopying;      ///< Within copyBytes, under a model that follows labels.
  platform::Context Context;
  uint64_t Deferred; ///< The joins that it has gone past; see Joins.cpp.
  Frame *Top;
  Address LocalsTop;
  Address HeapTop;
  /// The outermost running call into uninstrumented code, if it still runs.
  Frame *ForeignFrame;
  const Site *ForeignSite;
  uint64_t LinkStamp;     ///< The plainWriteStamp of its last load-linked.
  uint64_t NextRepeat;    ///< See noteLink in Links.cpp.
  uint64_t ExclusiveCell; ///< See Links.cpp.
  uint64_t Sleeps;        ///< See sleepCount.
  /// See CarryOver.cpp.
  const Site *LooseRead;
  Address LooseCell;
  /// Of the running copy: its destination, and that less its source.
  Address CopyStart;
  uint64_t CopyDistance;
  /// See isSettled, in Dependencies.cpp.
  Label Supposed, Acquired;
  int32_t FencedFrom;
  uint32_t Operations; ///< How many have been answered.
  uint32_t History;    ///< The answers since the current library call began.
  uint32_t LastRecord; ///< Its latest, of the race detector's.
  uint32_t Children;
  uint32_t Joins;
  int Errno;
  WaitDetector Waits;
};

/// Null for a thread that no execution has created.
extern PerThread<Thread *> TheThreads;

inline Thread &fiberOf(SuspendedThread &T) { return static_cast<Thread &>(T); }
inline const Thread &fiberOf(const SuspendedThread &T) {
  return static_cast<const Thread &>(T);
}

/// Reserves the machine stacks. The main thread will run the constructors and
/// then Main.
void createThreads(int (*Main)(int, char **, char **), int Count,
                   char **Arguments);

// Each of these is as Program says.

Thread &prepareMain();
Thread &prepareChild(const Thread &Parent);
void resume(Thread &);
/// As resume, within runOn. The thread pauses after so many rounds of loops.
void resumeForRounds(Thread &, uint64_t Rounds);
std::span<char> snapshotOf(const Thread &);
Thread &restoreThread(ThreadId, std::span<const char> Snapshot);
void identify(const Thread &, std::vector<uint64_t> &Words);
bool identifyAnonymously(const Thread &, std::vector<uint64_t> &Words);

} // namespace fencepost

#endif
