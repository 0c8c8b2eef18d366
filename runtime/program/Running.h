// What the parts of the program layer share while a thread runs.

#ifndef FENCEPOST_PROGRAM_RUNNING_H
#define FENCEPOST_PROGRAM_RUNNING_H

#include "program/Calls.h"
#include "program/Native.h"
#include "program/Thread.h"

FENCEPOST_EXPORT fencepost::Frame *__fencepost_frame;

namespace fencepost {

struct RunState {
  Thread *Self = nullptr;             ///< Null while a search runs.
  platform::Context Search = nullptr; ///< To switch back to.
  bool InProgram = false;
  bool Recording = false;
  bool Debugging = false;
  bool TrapOnResume = false;
  /// Uninstrumented code may have written memory since it was last compared.
  bool Mirrored = false;
  bool CalledForeign = false; ///< Since memory was last compared.
  bool Tracing = false;       ///< See Tracing.h.
  bool FreedInStep = false;
  /// The loop whose scratch store is being made; see Scratch.cpp.
  const Site *Scratching = nullptr;
  /// These three are explained in Direct.cpp and RunOn.cpp.
  bool Direct = false;
  bool Retrying = false;
  bool RunningOn = false;
  bool PausesAtWrite = false; ///< While running on.
  RunMode Mode;
  /// The model's answers, kept at hand: racesAreErrors, and which fences it
  /// heeds, by their order.
  bool RacesAreErrors = false;
  std::array<bool, raw(Order::SeqCst) + 1> Heeds{};
  bool SightsRaces = false;   ///< See Sightings.h.
  bool FollowsLabels = false; ///< The model runsOutOfOrder.
  /// It does, or stands for one that does, or sites are watched.
  bool WatchesAccesses = false;
  Configuration Config;
  /// Locals from here up were pushed in this step, so nobody else knows them.
  Address FreshLocals = Address::Null;
  uint64_t LocalRounds = 0;  ///< Back edges taken in this step.
  uint64_t NextCheck = 0;    ///< The LocalRounds at which limits are checked.
  uint64_t ChangedWords = 0; ///< Counts the writes that changed memory.
  bool *Reached = nullptr;   ///< By site, if wanted.
};

extern RunState Running;
extern Turn TheTurn;
extern Remarks TheRemarks;
extern Distinctions TheDistinctions;

/// Back edges between two checks of the limits. A prime, so that the checks
/// meet every loop of a nest.
inline constexpr uint64_t RoundsPerCheck = 65521;

inline bool listsFootprints() {
  return Running.Mode.Races == RunMode::RaceCheck::ByFootprints;
}

/// Whether a round that changes nothing asks for a Wait, although it has had a
/// scheduled operation.
inline bool stopsAtWaits() {
  return Running.Mode.Loops != RunMode::LoopRule::GoOn &&
         Running.Config.Shortcuts;
}

/// Whether to take the short cuts that the first release did not.
inline bool takesLaterShortcuts() {
  return Running.Config.Shortcuts && !Running.Config.FirstEdition;
}

/// Whether a restart is worth a fact that only saves work. A thread that is
/// alone costs little as it is, and a replay must go as the search did.
inline bool mayLearnShortcuts() {
  return !Running.Direct && !Running.Recording && takesLaterShortcuts();
}

/// Notes where the running thread is, on entry to a hook.
inline void arriveAt(Frame *F, const Site *S) {
  F->At = S;
  __fencepost_frame = F;
}

void prepareToYield(const char *Call);
void noteAnswer();
/// Follows each answer while the thread has Waits.Spins.
void watchSpins(const Operation &, const Answer &);

/// Hands the running thread's Next to the search, and returns its answer.
[[gnu::always_inline]] inline const Answer &yield(const char *Call = nullptr) {
  if (Running.Mirrored || Running.Recording) [[unlikely]]
    prepareToYield(Call);
  Running.Search = platform::switchTo(Running.Search);
  ++Running.Self->Operations;
  if (Running.Mode.Identifies || Running.Self->Waits.Locks.IsKept ||
      Running.TrapOnResume || Running.FollowsLabels) [[unlikely]]
    noteAnswer();
  if (Running.Self->Waits.Spins.Count) [[unlikely]]
    watchSpins(Running.Self->Next, TheTurn.Reply);
  return TheTurn.Reply;
}

/// As yield, for an operation without a cell.
[[gnu::always_inline]] inline Value
request(OpKind Kind, Value A = 0, Value B = 0, const char *Call = nullptr) {
  Running.Self->Next = {.Kind = Kind, .A = A, .B = B};
  return yield(Call).Old;
}

/// As keepText, with a null at the end.
const char *keepString(std::string_view);

/// Says why the execution is to end. The message is built in a RuntimeScope.
void prepareHalt(Halt::Reason, FailureKind, std::string Message);
void prepareHalt(Halt);
[[noreturn]] void halt();
/// As fail, for an access to memory that is dead.
[[noreturn, gnu::format(printf, 1, 2)]] void failAfterFree(const char *Format,
                                                           ...);
const Halt &lastHalt();
/// Records a fact, and ends the execution so that the search starts again.
[[noreturn]] void learnAndRestart(const Fact &);
/// As learnAndRestart, unless the fact is known already.
void requireFact(const Fact &);

/// A number for the running thread's place and live values.
uint32_t identityOfFrames();
/// Appends the places and live values of a chain of frames.
void addLiveValues(const Frame *Top, std::vector<uint64_t> &Words);

bool isOnOwnMachineStack(Address);
bool isMachineStackGuard(Address);
void watchForCrashes();

/// Adds the Term for a plain write that changed Word; see Effects.
inline void notePlainWrite(Address Word, uint64_t Term) {
  Thread &Self = *Running.Self;
  Self.Waits.Sums.addPlainWrite(Word, Term, Self.LocalsTop);
}

inline void noteCounter(Address A) {
  Running.Self->Waits.Counter = A;
  Running.Self->Waits.CounterChangedAt = Running.Self->Operations;
}

/// Accounts for a write since a spurious return.
void noteWriteSinceSpuriousReturn(const Operation &, const Answer &);
/// What a finished operation wrote.
inline Value writtenBy(const Operation &Op, const Answer &Reply) {
  return Op.Kind == OpKind::Store ? Op.A
                                  : Op.Apply(Op, Reply.Old, Reply.Variant).New;
}

/// Tells the wait detector of a finished scheduled operation.
void accountFor(const Operation &, const Answer &);
/// As Program says.
std::string busiestLoop(uint64_t AtLeast);
void forgetBusyLoops();

/// Writes within one word, past validity and race checks.
void overwrite(Shadow &, Address, size_t Size, Value);

/// What the program layer itself keeps in the program's memory.
struct LayerRecord {
  /// The two choices that hold for a whole execution; see beginExecution.
  Value FreshMemoryIsZero;
  Value ReusesThreads;
  PerThread<ThreadId> Homes; ///< If it does, for each thread that is created.
};

/// Makes the step depend on memory.
inline LayerRecord &layerRecord() {
  TheTurn.UsedMemory = true;
  return *pointerTo<LayerRecord>(arena::records(arena::Process) +
                                 ProcessRecordBytes);
}

} // namespace fencepost

#endif
