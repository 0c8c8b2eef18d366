// Recognises waiting loops as they run, and bounds the other loops.
//
// A round is a wait if it ends with the values it began with and has changed
// nothing that another thread could see. Removing such a round from a
// consistent execution leaves a consistent execution with the same results.

#include "program/Errno.h"
#include "program/Foreign.h"
#include "program/Holding.h"
#include "program/Hooks.h"
#include "program/Knowledge.h"
#include "program/Running.h"
#include "program/Tables.h"
#include "support/Interrupt.h"

#include <unordered_map>

namespace fencepost {
namespace {

/// A loop looks endless after this many rounds that carry the same values, or
/// this many of any kind. A higher number would let the search branch for too
/// long before it notices; a wrong guess costs a restart.
constexpr uint32_t EndlessRepeats = 10;
constexpr uint32_t EndlessRounds = 20000;

constexpr uint64_t ProgressUnit = 0x9e3779b97f4a7c15;

void beginRound(LoopState &Loop, Thread &Self) {
  Self.LoopsHolding |=
      Self.Held && Now.Mode.Search == Engine::Graph && Now.Config.Shortcuts;
  Self.ErrnoIsNew = false;
  Loop.LockSteps = Self.LockSteps;
  Loop.Progress = progressOf(Self);
  Loop.Operations = Self.Operations;
  Loop.Restores = Self.Restores;
}

/// Runs now and then within a long step.
[[gnu::noinline]] void checkLocalLimits(const Site &S, const LoopState &Loop,
                                        bool Same) {
  // The loop may be local only because its accesses are not yet known to race.
  // The graph search runs a paused thread last. The state search has no last,
  // and each pause multiplies its states.
  Thread &Self = *Now.Self;
  if (Self.Next.Kind != OpKind::Pause)
    Self.Pauses = 0;
  unsigned Allowed = Now.Mode.Search == Engine::Graph ? 1 : Same ? 32 : 0;
  if (TheTurn.Exposed && Self.Pauses < Allowed && !Self.AtomicDepth) {
    ++Self.Pauses;
    request(OpKind::Pause);
    return;
  }

  Now.InProgram = false;
  if (interrupted())
    reachLimit("%s", keepString(interruptMessage()));
  // The blame goes to a loop that has itself run long, not to one inside it.
  if ((Now.LocalRounds > Now.Config.LocalRoundLimit &&
       Loop.LocalRounds > 4096) ||
      Now.LocalRounds > 2 * Now.Config.LocalRoundLimit ||
      TheMemory.Undo.bytes() > TheMemory.Undo.Limit)
    reachLimit("%s ran on without touching anything shared, and may never "
               "end; --loop-bound above %lu raises the limit",
               keepString(describeLoop(S, __fencepost_frame)),
               Now.Config.LocalRoundLimit);
  Now.InProgram = true;
}

/// A loop that carries no named value may keep its counter in memory.
std::string describeEndless(const Site &S, const LoopState &Loop) {
  const Thread &Self = *Now.Self;
  std::string Text = describeLoop(S, __fencepost_frame);
  if ((!S.Name || !*S.Name) && Self.Changed != Address::Null &&
      Self.ChangedAt > Loop.Operations && !arena::isRecord(Self.Changed) &&
      !isSectionCell(Self.Changed))
    Text += " (which changes " + nameOfCell(Self.Changed, 1).Name + ")";
  return Text;
}

[[gnu::noinline]] void boundLoop(const Site &S, const LoopState &Loop) {
  const RunMode &Mode = Now.Mode;
  if (Mode.BoundAllLoops) {
    if (Loop.Rounds > Mode.LoopBound)
      request(OpKind::Cut);
    return;
  }
  Fact Endless{Fact::Endless, static_cast<uint64_t>(indexOfSite(&S)), 0};
  if (!knows(Endless)) {
    if (Loop.Repeats > EndlessRepeats || Loop.Rounds > EndlessRounds)
      learnAndRestart(Endless);
  } else if (!Mode.LoopBound) {
    Now.InProgram = false;
    prepareHalt(Halt::Endless, {}, describeEndless(S, Loop));
    halt();
  } else if (Loop.Rounds >= Mode.LoopBound) {
    request(OpKind::Cut);
  }
}

struct BusyLoop {
  uint64_t Rounds = 0;
  std::string Description;
};
std::unordered_map<const Site *, BusyLoop> BusyLoops;

void noteBusyLoop(const Site &S) {
  RuntimeScope Scope;
  BusyLoop &Loop = BusyLoops[&S];
  if (Loop.Rounds++ == 0)
    Loop.Description = describeLoop(S, __fencepost_frame);
}

/// A store of the value that the thread itself stored last changes nothing, as
/// long as no other thread's store can come between the two.
void accountForRestore(Thread &Self, Address Cell) {
  if (knows({Fact::Contested, subjectOf(Cell), 0})) {
    noteWrittenProgress();
  } else if (!knows({Fact::Restored, subjectOf(Cell), raw(Self.Id)})) {
    ++Self.Restores;
    Self.Restored = Cell;
  }
}

} // namespace

std::string busiestLoop(uint64_t AtLeast) {
  BusyLoop Most{AtLeast};
  for (const auto &[At, Loop] : BusyLoops)
    if (Loop.Rounds >= Most.Rounds)
      Most = Loop;
  return Most.Description;
}

void forgetBusyLoops() { BusyLoops.clear(); }

void noteProgress() {
  Now.Self->Progress += ProgressUnit;
  Now.Self->SecretLocals = Now.Self->LocalsTop;
}

void noteWrittenProgress() {
  noteProgress();
  Now.Self->WrittenProgress += ProgressUnit;
}

void accountFor(const Operation &Op, const Answer &Reply) {
  if (Now.Self->Spurious.State && Reply.Wrote) [[unlikely]]
    noteWriteSinceSpuriousReturn(Op, Reply);
  if (Op.Kind == OpKind::Load || (Op.Flags & Operation::Quiet))
    return;
  if (Op.Arithmetic == UpdateKind::Add && Op.A)
    noteCounter(Op.Cell);
  if (Reply.Change == Answer::Visible)
    noteWrittenProgress();
  else if (Reply.Change == Answer::Restore)
    accountForRestore(*Now.Self, Op.Cell);
}

void __fencepost_loop_enter(LoopState *Loop) {
  if (Now.CalledForeign) [[unlikely]]
    catchUpWithForeignCalls();
  *Loop = {};
  if (Now.Self->OpenLoop == Loop)
    Now.Self->OpenLoop = nullptr;
  beginRound(*Loop, *Now.Self);
}

void __fencepost_loop_repeat(Frame *F, const Site *S, LoopState *Loop,
                             uint64_t Same) {
  arriveAt(F, S);
  Thread &Self = *Now.Self;
  if (Now.CalledForeign) [[unlikely]]
    catchUpWithForeignCalls();
  bool Local = Loop->Operations == Self.Operations;
  bool Graph = Now.Mode.Search == Engine::Graph;

  // A local round that changes nothing repeats for ever. The state search finds
  // the other waits by itself, as cycles.
  if (Same && Loop->Progress == progressOf(Self) &&
      (Local || (Graph && Now.Config.Shortcuts)) &&
      !(Self.LoopsHolding && letOthersIn(*Loop))) {
    if (Loop->Restores != Self.Restores && !Now.Mode.Sampling)
      learnAndRestart({Fact::Restored, subjectOf(Self.Restored), raw(Self.Id)});
    Self.History = 0;
    request(OpKind::Wait, Loop->Operations);
    --Self.Operations;
  } else if (Local) {
    ++Loop->LocalRounds;
    // A prime, so that the check meets every loop of a nest.
    if (++Now.LocalRounds % 65521 == 0) [[unlikely]]
      checkLocalLimits(*S, *Loop, Same);
  } else if (!Graph && !Same) {
    noteBusyLoop(*S);
  } else if (Graph && Self.Next.Kind != OpKind::Create &&
             Self.Next.Kind != OpKind::Join && !Now.Mode.Sampling) {
    ++Loop->Rounds;
    Loop->Repeats += Same != 0;
    if (Now.Mode.LoopBound || Loop->Repeats > EndlessRepeats ||
        Loop->Rounds > EndlessRounds)
      boundLoop(*S, *Loop);
  }
  beginRound(*Loop, Self);
}

} // namespace fencepost
