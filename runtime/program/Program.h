// The interface through which a search drives the program: what does this
// thread want to do next; here is its answer; go back.

#ifndef FENCEPOST_PROGRAM_PROGRAM_H
#define FENCEPOST_PROGRAM_PROGRAM_H

#include "program/Facts.h"
#include "program/Memory.h"
#include "program/Operation.h"
#include "program/Remarks.h"
#include "trace/Result.h"

#include <boost/context/detail/fcontext.hpp>
#include <span>

namespace fencepost {

/// Where a thread stands with respect to its critical section.
enum class Phase : uint8_t { Idle, Trying, PastDoorway, Critical };

/// A thread's registers. They sit at the top of its machine stack, so that one
/// block of bytes is the whole of a suspended thread.
struct Thread {
  Operation Next;
  void *Context; ///< The stack pointer while it is suspended.
  Frame *Top;
  Address LocalsTop;
  Address HeapTop;
  /// The outermost running call into uninstrumented code, if it still runs.
  Frame *ForeignFrame;
  const Site *ForeignSite;
  /// The entry of the thread that Next creates, or of this one until it starts.
  void (*Entry)(void *(*)(void *), void *);

  /// Sums that stay the same over a round of a loop that changes nothing.
  uint64_t Progress;
  uint64_t Changes;
  uint64_t ChangesAtRelease;
  /// The part of Changes since the last release that others could know of.
  uint64_t SharedChanges;
  /// Locals from here up were pushed since it last did anything that another
  /// thread could see, so nobody else knows them.
  Address SecretLocals;
  /// The part of Progress that comes from noteWrittenProgress.
  uint64_t WrittenProgress;
  /// The spurious returns in a row that have each brought it back to one state;
  /// see Spurious.cpp.
  struct {
    /// That state, less what its writes have added to their cells since. Zero
    /// after any other return.
    uint64_t State;
    uint64_t Progress;   ///< At the start of the last one.
    uint32_t Operations; ///< At the end of the last one.
    uint32_t Count;
  } Spurious;
  uint64_t LinkStamp; ///< The plainWriteStamp of its last load-linked.
  Address Restored;   ///< The cell of the last store counted in Restores.
  Address Changed; ///< Last given to noteCounter, after ChangedAt operations.
  uint32_t ChangedAt;
  uint32_t Restores;
  uint32_t Operations;

  /// The last loop whose rounds changed nothing but let go of a lock, and those
  /// rounds in the thread's log of locks; see Holding.cpp.
  const LoopState *OpenLoop;
  uint32_t OpenFrom, OpenUntil, LockSteps;
  uint16_t Held;
  bool LoopsHolding; ///< A round has begun with a lock held: keep that log.

  uint32_t History; ///< The answers since the current library call began.
  uint32_t Children;
  uint32_t Joins;
  int Errno;
  bool ErrnoIsNew; ///< It was set since a loop last began a round.
  uint8_t AtomicDepth;
  uint8_t Pauses; ///< Since its last other operation.
  uint8_t Frees;
  Phase Stage;
  ThreadId Id;
  /// The thread whose identity it has: its own, or that of one that has gone.
  ThreadId Home;
};

/// How a search wants the program to run.
struct RunMode {
  Model MemoryModel = Model::SC;
  /// Graph: plain accesses are checked against vector clocks. States: they are
  /// collected in a footprint.
  Engine Search = Engine::Graph;
  bool Outcomes = false;
  bool TrackPhases = false;
  bool StopAtEnter = false;
  uint32_t LoopBound = 0;
  bool BoundAllLoops = false;
  /// Waiting loops go round, and no loop is cut or found endless.
  bool Sampling = false;
};

/// The plain accesses of one step to one word.
struct Touch {
  Address Word;
  ByteMask Read = 0;
  ByteMask Written = 0;
  ByteMask Freed = 0;
};

/// What a search tells a thread for one step, and what the step did.
struct Turn {
  Answer Reply;
  /// The cell of the operation is no longer alive; the thread is to fail.
  bool CellIsDead = false;

  // For vector clocks. Events count from one in each lane.
  uint8_t Lane = 0;
  int32_t Epoch = 0;               ///< The number of the thread's next event.
  const int32_t *Clock = nullptr;  ///< Happens-before.
  const int32_t *Causes = nullptr; ///< Program order and reads-from.

  bool UsedMemory = false; ///< The step depends on memory or changed it.
  /// It accessed memory that another thread might, by other than its operation.
  bool Exposed = false;
  bool MetOthers = false; ///< An access conflicts with another thread's.
  bool Overwrote = false; ///< One that does is a plain write.
  bool Entered = false;   ///< It entered a critical section.
  uint64_t Changes = 0;   ///< Zero if no global and no heap object has changed.
};

/// Why a thread asked for OpKind::Halt.
struct Halt {
  enum Reason : uint8_t { Failure, Refusal, Limit, Learnt, Endless };

  Reason Why = Failure;
  FailureKind Kind = FailureKind::Assertion;
  std::string Message;
  Location Where;
};

/// Per thread, on the trail: what speaks against treating it as symmetric.
struct Symmetry {
  PerThread<uint64_t> Distinct;
  PerThread<uint64_t> HasTwins;
  bool Changed; ///< Distinct has grown. The search clears this.
};

extern Turn TheTurn;
extern Symmetry TheSymmetry;
extern PerThread<Thread *> TheThreads;

using MainFunction = int (*)(int, char **, char **);
/// Call once, before anything else here.
void loadProgram(MainFunction Main, int Count, char **Arguments);
/// Choices that hold for the whole process.
struct Configuration {
  bool VolatileIsRelaxed = false;
  bool Shortcuts = true;
  std::optional<uint8_t> ExitStatus; ///< Any other is a failure.
  uint64_t LocalRoundLimit = 0;
  uint64_t MemoryLimit = 0;
  /// Behave as the release did that knew no fact from KeepsErrno on, so that
  /// the path of one of its tokens keeps its meaning.
  bool FirstEdition = false;
};
void configureProgram(const Configuration &);

/// From now on, flags each site of an access or fence that runs, in this
/// process or in a worker that it forks.
std::span<const bool> watchSites();

/// Starts a search. Memory must be as it was loaded: each search undoes its own
/// changes when it ends.
void beginSearch(const RunMode &, const Facts &);
const RunMode &runMode();

/// Makes the main thread, or the one that Parent's Next creates, ready for its
/// first resume.
void prepareMain();
void prepareChild(const Thread &Parent);

void beforeResume(Thread &);
void afterResume(Thread &);

/// Runs a thread, with TheTurn's inputs, to its next operation.
///
/// The processor mispredicts each return that spans a switch of stacks, so the
/// functions on either side of one are inlined into their callers.
[[gnu::always_inline]] inline void resume(Thread &T) {
  beforeResume(T);
  T.Context = boost::context::detail::jump_fcontext(T.Context, nullptr).fctx;
  afterResume(T);
}
/// The bytes to save in order to resume a thread again from where it is.
std::span<char> snapshotOf(const Thread &);
/// The inverse of snapshotOf.
Thread &restoreThread(ThreadId, std::span<const char> Snapshot);
/// Words that are equal only for threads that will behave the same.
void identify(const Thread &, std::vector<uint64_t> &Words);
/// The last step's plain accesses, in the state search.
std::span<const Touch> lastFootprint();
const Halt &lastHalt();

/// From now on a failure that is being recorded stops in the debugger, if there
/// is one, with the user's stack.
void stopAtFailures();
/// Does the same for a failure that the search has found in a suspended thread,
/// which cannot be resumed afterwards.
void trapIn(Thread &);

/// Where a suspended thread is in the user's code.
Location locationOf(const Thread &);

/// Describes the loop that has most often gone round with new values in the
/// state search, if one has at least so often.
std::string busiestLoop(uint64_t AtLeast);
void forgetBusyLoops();

/// The cell whose value is the standard output so far, and its text.
Address outputCell();
std::string outputText(Value);
bool isSectionCell(Address);

} // namespace fencepost

#endif
