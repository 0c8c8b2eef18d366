// What the parts of the program layer share while a thread runs.

#ifndef FENCEPOST_PROGRAM_RUNNING_H
#define FENCEPOST_PROGRAM_RUNNING_H

#include "program/Calls.h"
#include "program/Program.h"

FENCEPOST_EXPORT fencepost::Frame *__fencepost_frame;

namespace fencepost {

struct Running {
  Thread *Self = nullptr; ///< Null while a search runs.
  void *Search = nullptr; ///< The context to switch back to.
  bool InProgram = false;
  bool Recording = false;
  bool Debugging = false;
  bool TrapOnResume = false;
  /// Uninstrumented code may have written memory since it was last compared.
  bool Mirrored = false;
  bool CalledForeign = false; ///< Since memory was last compared.
  bool Tracing = false;       ///< See Tracing.h.
  bool FreedInStep = false;
  RunMode Mode;
  Configuration Config;
  /// Locals from here up were pushed in this step, so nobody else knows them.
  Address FreshLocals = Address::Null;
  uint64_t LocalRounds = 0; ///< Back edges taken in this step.
  bool *Reached = nullptr;  ///< By site, if wanted.
};

extern Running Now;

/// Notes where the running thread is, on entry to a hook.
inline void arriveAt(Frame *F, const Site *S) {
  F->At = S;
  __fencepost_frame = F;
}

void prepareToYield(const char *Call);
void noteAnswer();

/// Hands the running thread's Next to the search, and returns its answer.
[[gnu::always_inline]] inline const Answer &yield(const char *Call = nullptr) {
  if (Now.Mirrored || Now.Recording) [[unlikely]]
    prepareToYield(Call);
  Now.Search = boost::context::detail::jump_fcontext(Now.Search, nullptr).fctx;
  ++Now.Self->Operations;
  if (Now.Mode.Search == Engine::States || Now.Self->LoopsHolding ||
      Now.TrapOnResume) [[unlikely]]
    noteAnswer();
  return TheTurn.Reply;
}

/// As yield, for an operation without a cell.
[[gnu::always_inline]] inline Value
request(OpKind Kind, Value A = 0, Value B = 0, const char *Call = nullptr) {
  Now.Self->Next = {.Kind = Kind, .A = A, .B = B};
  return yield(Call).Old;
}

/// As keepText, with a null at the end.
const char *keepString(std::string_view);

/// Ends the execution. The message is built in a RuntimeScope.
void prepareHalt(Halt::Reason, FailureKind, std::string Message);
void prepareHalt(Halt);
[[noreturn]] void halt();
/// Records a fact, and ends the execution so that the search starts again.
[[noreturn]] void learnAndRestart(const Fact &);
/// As learnAndRestart, unless the fact is known already.
void requireFact(const Fact &);

/// A number for the running thread's place and live values, in the graph
/// search.
uint32_t identityOfFrames();

bool isOnOwnMachineStack(Address);
bool isMachineStackGuard(Address);
void watchForCrashes();

/// One term of a thread's sums.
inline uint64_t fingerprint(Address A, uint64_t V) {
  __extension__ using Wide = unsigned __int128;
  auto Fold = [](Wide Product) {
    return static_cast<uint64_t>(Product) ^
           static_cast<uint64_t>(Product >> 64);
  };
  uint64_t Mixed = Fold(Wide{V ^ 0x9e3779b97f4a7c15} * 0xd1342543de82ef95);
  return Fold(Wide{(Mixed + V) ^ raw(A)} * 0xaf251af3b0f025b5);
}

/// Adds the Term for a plain write that changed Word.
inline void noteChange(Address Word, uint64_t Term) {
  Thread &Self = *Now.Self;
  Self.Changes += Term;
  if ((Word < Self.SecretLocals || Word >= Self.LocalsTop) &&
      !arena::isRecord(Word)) {
    Self.SharedChanges += Term;
    Self.SecretLocals = Self.LocalsTop;
  }
}

/// Remembers what may be a counter, to name it if its loop looks endless.
inline void noteCounter(Address A) {
  Now.Self->Changed = A;
  Now.Self->ChangedAt = Now.Self->Operations;
}

/// As noteProgress, for a write, which others see only if they access its cell.
void noteWrittenProgress();
/// Accounts for a write since a spurious return.
void noteWriteSinceSpuriousReturn(const Operation &, const Answer &);
/// What a finished operation wrote.
inline Value writtenBy(const Operation &Op, const Answer &Reply) {
  return Op.Kind == OpKind::Store ? Op.A
                                  : Op.Apply(Op, Reply.Old, Reply.Variant).New;
}

/// Accounts for a waiting loop's view of a finished scheduled operation.
void accountFor(const Operation &, const Answer &);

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
