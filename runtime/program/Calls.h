// What the program layer offers to the interceptors of library calls.
//
// A search copies a thread's machine stack and resumes the copy any number of
// times, or never. So an interceptor keeps nothing that owns memory, such as a
// std::string, alive across a call that may switch threads, and keeps what must
// outlast the call in the program's memory, through the functions here. Tables
// that only intern values may live in the runtime's own memory.
//
// Inside an interceptor, a thread's state is taken to be the call's arguments
// and the answers it has had since the call began. So an interceptor never
// loops to wait: it gives an Update a Rule that sleeps.

#ifndef FENCEPOST_PROGRAM_CALLS_H
#define FENCEPOST_PROGRAM_CALLS_H

#include "program/Drops.h"
#include "program/Memory.h"
#include "program/Operation.h"
#include "trace/Result.h"

#include <optional>
#include <string_view>

/// Marks a definition that takes the place of a library's.
#define FENCEPOST_EXPORT extern "C" __attribute__((visibility("default")))

namespace fencepost {

/// False while the runtime itself runs, before the program starts and inside a
/// RuntimeScope. An interceptor must then pass the call on to the library.
bool inProgram();

/// Lets an interceptor use the C library and the runtime's heap. No function
/// below that may switch threads is called within one.
class RuntimeScope {
public:
  RuntimeScope();
  ~RuntimeScope();
  RuntimeScope(const RuntimeScope &) = delete;
  RuntimeScope &operator=(const RuntimeScope &) = delete;

private:
  bool WasInProgram;
};

// Scheduled operations. All may switch threads.

/// Runs a Load, Store, Update or Fence. Call names it in traces.
Answer perform(const Operation &Op, const char *Call);
/// Explores every value below Count.
unsigned choose(unsigned Count, const char *Call);
/// Explores both answers; true is a spurious return from a wait.
bool chooseSpurious(const char *Call);
/// Ends a spurious return from a wait that reads nothing but its own mutex, and
/// that a notification only ever ends.
void endSpuriousReturn();
/// The rest of the running call depends on its arguments and on its next
/// operation, but on no answer so far.
void forgetAnswers();
/// False under --shortcuts=off.
bool takesShortcuts();

/// A zeroed eight-byte cell that belongs to Key but is no part of the program's
/// objects, so it outlives them. Traces name it after Key.
Address sideCell(const void *Key, unsigned Which = 0);

// Waiting loops. A round that takes and returns a lock has changed nothing.

/// Follow the Quiet updates that take and return the lock at Cell. A release
/// may switch threads.
void hold(Address Cell);
void release(Address Cell);
/// Someone can tell whether Cell is held without waiting for it, as trylock
/// does: taking it is a change after all. Call this before the attempt.
void notePolled(Address Cell);
bool isPolled(Address Cell);
/// The current round of every enclosing loop is not a wait.
void noteEffect();
/// The thread's sleeps since it read the clock. To change it is no effect, and
/// it is no part of a state: of merged threads, the first one's count holds.
uint64_t &sleepCount();

// Plain accesses to the program's memory: checked for validity and races, and
// undone on backtracking. They switch threads if the memory is racy.

Value loadPlain(const void *From, unsigned Size);
void storePlain(void *To, unsigned Size, Value V);
/// As memmove. Either side may be on the caller's machine stack.
void copyPlain(void *To, const void *From, size_t Size);
/// As copyPlain, for bytes that the program gets back unchanged. They keep
/// their dependencies.
void copyBytes(void *To, const void *From, size_t Size);
void fillPlain(void *To, uint8_t Byte, size_t Size);
/// Accounts for a read that the caller makes itself; never switches threads.
/// Returns false if the memory is racy, so that only loadPlain and copyPlain
/// give the right value.
bool noteRead(const void *From, size_t Size);
/// The running call's result is picked by these bytes, which it has read. Name
/// only those that any implementation must look at.
void noteDecidingBytes(const void *From, size_t Size);

/// Accounts for an access that a library makes, without synchronisation, to
/// state of its own that is not simulated. Name is a constant that stands for
/// that state.
void noteLibraryAccess(const char *Name, bool Writes);
/// The symbol that the program has called to get here. Null for a call through
/// a pointer.
const char *calledSymbol();
/// Whether the program has called this symbol, and ignores what it returns.
bool discardsResultOf(std::string_view Symbol);

/// The running thread's errno, as instrumented code is to see it.
int *errnoLocation();
void setErrno(int Error);

/// The running thread's private records: zeroed at its start, part of its
/// state, outside race detection. Read and write them with loadPlain and
/// storePlain. A change to them is a change for a waiting loop.
void *threadRecords();
inline constexpr size_t ThreadRecordBytes = 4096;
/// As threadRecords, for the process. Every access to these is a scheduled
/// operation, or is ordered by one.
inline void *processRecords() {
  return pointerTo(arena::records(arena::Process));
}
inline constexpr size_t ProcessRecordBytes = 65536;

// The heap.

/// Like deallocate, it may switch threads.
void *allocate(size_t Size, size_t Alignment = 16, bool Zeroed = false);
/// Fails the execution if Block is not the start of a live allocation.
void deallocate(void *Block);
size_t allocationSize(const void *Block);
bool isProgramMemory(const void *Pointer);

// Whole pages of one heap block. Closing or freeing them counts as a write.

/// An access to a closed page is a memory error. Its content is kept.
void closePages(void *Start, size_t Size);
void openPages(void *Start, size_t Size);
/// It may switch threads.
void freePages(void *Start, size_t Size);

// Rare features.

/// Something that few programs do. Tokens hold these numbers, so a new one goes
/// last.
enum class Usage : uint8_t {
  Entropy,      ///< It draws the system's random numbers.
  FaultHandler, ///< It handles or ignores a signal that a crash raises.
  Mappings,
  Membarrier,
  ProcessorNumber,
  // It reads one of the settings in interceptors/ThreadSettings.cpp.
  ReadsAffinity,
  ReadsAttributes,
  ReadsName,
  ReadsPriority
};

/// Starts the search again the first time, so that isUsed then holds in every
/// execution from its start.
void noteUsage(Usage);
bool isUsed(Usage);
/// The running call could return any value, and only some are explored. So a
/// search that finds no failure is inconclusive.
void noteSampledValue();

// Threads.

using ThreadRoutine = void *(*)(void *);
/// The name that the running thread's next child will have.
ThreadId nextChild();
/// Null if the routine's argument decides nothing, so that threads which differ
/// only in that are symmetric. The routine must be instrumented.
void *argumentFor(ThreadRoutine Routine, void *Given);
/// Starts nextChild(), with the identity of Home. Entry runs on its fiber and
/// ends in finishThread.
void createThread(void (*Entry)(ThreadRoutine, void *), ThreadRoutine Routine,
                  void *Argument, ThreadId Home);
/// Sleeps until Thread has finished. Unless the caller NeedsResult, that may
/// happen only in its next call of this; see Joins.cpp.
void joinThread(ThreadId Thread, bool NeedsResult);
/// The running thread leaves something that every join of it must read.
void noteLegacy();
/// Ends the running thread's locals and thread-locals.
void endThreadMemory();
/// Follows endThreadMemory.
[[noreturn]] void finishThread();
/// Ends the process. Other threads are still explored, and may sleep for ever.
[[noreturn]] void exitProcess(int Status);
ThreadId currentThread();
/// The program has learnt something that tells Thread from others with the same
/// routine and argument, such as its identity or its result.
void noteAsymmetry(ThreadId Thread);
/// The running thread's place, from zero, among all that ever ask this of one
/// object. Nothing if they are more than Size, or short cuts are off.
std::optional<unsigned> rankInTeam(const void *Object, unsigned Size);
/// Whether any thread ever asks that of the object.
bool hasTeam(const void *Object);
/// Once an object has been destroyed while other threads exist, the second
/// holds for it in every execution from its start.
void noteDestroyed(const void *Object);
bool mayBeDestroyed(const void *Object);

// Identities. A thread's pthread_t, thread-locals and errno go by its *home*:
// the thread itself, or one that has gone and whose place it has taken.

ThreadId currentHome();
/// An address that no other home has, as wide and as aligned as a pthread_t.
constexpr Address handleOf(ThreadId Home) { return arena::threadLocals(Home); }
constexpr std::optional<ThreadId> homeOf(Address Handle) {
  ThreadId Home = arena::ownerOf(Handle);
  if (Home >= arena::Process || Handle != handleOf(Home))
    return std::nullopt;
  return Home;
}
/// The running thread's copy of the thread-local at a native address.
void *ownThreadLocal(void *Native);
/// A thread may be created after another has been detached. Joins are seen to.
void noteSuccession();
/// The program looks at a thread's identity.
void noteIdentityUse();
/// Whether this execution gives homes out again. Once both of the above have
/// happened, the program is explored both ways.
bool reusesThreads();
/// Whether a thread other than the running one creates threads. Then a join or
/// a detach may come before any creation.
bool hasSeveralCreators();

/// Brackets a call from an interceptor back into the program, and states what
/// the interceptor must remember across it.
class Callback {
public:
  explicit Callback(Value First = 0, Value Second = 0, Value Third = 0);
  ~Callback();
  Callback(const Callback &) = delete;
  Callback &operator=(const Callback &) = delete;

  /// Precedes a call of a function that may be uninstrumented.
  void announce(const void *Callee);

private:
  Frame Record;
  std::array<Value, 4> Slots;
};

// Output.

/// Adds to the program's standard output, which may switch threads. Text must
/// come from keepText.
void printOutput(std::string_view Text);
/// Standard error: shown with a failure, and no part of an outcome.
void printError(std::string_view Text);
/// Precedes any output. Says whether anything reads that of this execution.
bool beginOutput();
/// An interned copy that lives as long as the process.
std::string_view keepText(std::string_view Text);

// The ends of an execution. Each is placed at the user's current line.

[[noreturn, gnu::format(printf, 2, 3)]] void fail(FailureKind Kind,
                                                  const char *Format, ...);
/// The execution does not count. The other threads still run on.
[[noreturn]] void drop(Drop Why);
/// As fencepost_assume. Condition is the first argument of the running call.
void assume(bool Condition);
/// The format gives a noun phrase: what it is that is not modelled.
[[noreturn, gnu::format(printf, 1, 2)]] void refuse(const char *Format, ...);
/// The format gives a sentence that names the limit.
[[noreturn, gnu::format(printf, 1, 2)]] void reachLimit(const char *Format,
                                                        ...);

// What the interceptors provide in turn.

/// How a call into code that is neither instrumented nor intercepted is run.
enum class ForeignCall : uint8_t {
  Refused,
  /// It writes the program's memory only through interceptors, and its state at
  /// any switch of threads follows from its arguments.
  Transparent,
  /// Its writes are found by comparing memory, and checked for races.
  Compared,
  /// As Compared, but it uses atomics of its own, so it cannot race.
  Synchronised,
  /// As Compared, and its reads are found too. It is no runtime library's, so a
  /// race may be an atomic access that cannot be seen, and is refused.
  Traced
};

/// Library is the file name of the shared object that defines Symbol, or empty
/// for uninstrumented code in the executable. Symbol may be empty.
ForeignCall classifyForeignCall(std::string_view Symbol,
                                std::string_view Library);

/// Runs on the main thread after main returns: exit, with its handlers.
[[noreturn]] void exitFromMain(int Status);

} // namespace fencepost

#endif
