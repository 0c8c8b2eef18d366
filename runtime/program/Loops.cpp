// Recognises waiting loops as they run (see Waits.h), and bounds the other
// loops.
//
// Two kinds of round are waits although a value that the loop carries differs.
// The value may be dead once the tests at the loop's head are passed, and the
// next round pass them: the stretch from there to there is then the wait. Or
// the round is the first, and its compare-exchange has only found a newer value
// than the load before the loop did. If that load is no stronger, it can take
// the place of the exchange, read the same write, and start the loop from
// there.

#include "program/Assumptions.h"
#include "program/Counters.h"
#include "program/Direct.h"
#include "program/Errno.h"
#include "program/Foreign.h"
#include "program/Holding.h"
#include "program/Hooks.h"
#include "program/Rounds.h"
#include "program/Running.h"
#include "program/SideCells.h"
#include "program/Tables.h"
#include "support/Interrupt.h"

#include <unordered_map>
#include <utility>

namespace fencepost {
namespace {

/// A loop looks endless after this many rounds that carry the same values, or
/// this many of any kind. A higher number would let the search branch for too
/// long before it notices; a wrong guess costs a restart.
constexpr uint32_t EndlessRepeats = 10;
constexpr uint32_t EndlessRounds = 20000;
/// What takes the place of the latter under LoopRule::WaitOrCut.
constexpr uint32_t LongRounds = 16;
/// A thread that is alone may go on so many times longer in one step.
constexpr uint64_t AloneFactor = 10;

[[gnu::always_inline]] inline void beginRound(LoopState &Loop, Thread &Self) {
  WaitDetector &Waits = Self.Waits;
  Waits.Locks.IsKept |= Waits.Locks.Held && stopsAtWaits();
  Waits.ErrnoIsNew = Waits.LinkIsNew = false;
  Loop.LockSteps = Waits.Locks.Length;
  Loop.Effects = effectsOf(Self);
  Loop.Counted = Waits.Counted;
  Loop.Operations = Self.Operations;
  Loop.Restores = Waits.Restores;
}

/// Runs now and then within a long step.
[[gnu::noinline]] void checkLocalLimits(const Site &S, const LoopState &Loop,
                                        bool Same) {
  Running.NextCheck += RoundsPerCheck;
  Thread &Self = *Running.Self;
  if (Running.RunningOn || Self.Deferred) {
    request(OpKind::Pause);
    return;
  }
  // The loop may be local only because its accesses are not yet known to race.
  if (Self.Next.Kind != OpKind::Pause)
    Self.Pauses = 0;
  // A round that writes nothing gives the others no new memory to run on.
  unsigned Allowed = Same || Loop.Effects == effectsOf(Self)
                         ? Running.Mode.PausesIfSame
                         : Running.Mode.PausesIfChanging;
  if (TheTurn.Exposed && Self.Pauses < Allowed && !Self.AtomicDepth &&
      !Running.Direct) {
    ++Self.Pauses;
    request(OpKind::Pause);
    return;
  }

  Running.InProgram = false;
  if (Running.Retrying)
    halt();
  watchMemory();
  // A replay must get as far as the search did, whatever the time.
  if (interrupted() && !Running.Recording)
    reachLimit("%s", keepString(interruptMessage()));
  if (Running.Direct)
    watchForCycle();
  if (TheMemory.Undo.bytes() > TheMemory.Undo.Limit)
    reachLimit("%s changes more memory than can be saved (--max-memory)",
               keepString(describeLoop(S, __fencepost_frame)));
  // The blame goes to a loop that has itself run long, not to one inside it.
  uint64_t Limit = Running.Config.LocalRoundLimit;
  uint64_t Most = Running.Direct ? AloneFactor * Limit : Limit;
  if ((Running.LocalRounds > Most && Loop.LocalRounds > 4096) ||
      Running.LocalRounds > Most + Limit)
    reachLimit("%s ran on for %lu rounds without touching anything shared; "
               "--loop-bound above %lu raises the limit",
               keepString(describeLoop(S, __fencepost_frame)), Most, Limit);
  Running.InProgram = true;
}

/// A loop that carries no named value may keep its counter in memory.
std::string describeEndless(const Site &S, const LoopState &Loop) {
  const WaitDetector &Waits = Running.Self->Waits;
  std::string Text = describeLoop(S, __fencepost_frame);
  if ((!S.Name || !*S.Name) && Waits.Counter != Address::Null &&
      Waits.CounterChangedAt > Loop.Operations &&
      !arena::isRecord(Waits.Counter) && !isSectionCell(Waits.Counter))
    Text += " (which changes " + nameOfCell(Waits.Counter, 1).Name + ")";
  return Text;
}

[[gnu::noinline]] void boundLoop(const Site &S, const LoopState &Loop) {
  const RunMode &Mode = Running.Mode;
  if (Mode.BoundAllLoops) {
    if (Loop.Rounds > Mode.LoopBound)
      request(OpKind::Cut);
    return;
  }
  Fact Endless{Fact::Endless, static_cast<uint64_t>(indexOfSite(&S)), 0};
  bool CutsEachRound = Mode.Loops == RunMode::LoopRule::WaitOrCut;
  if (!knows(Endless)) {
    if (Loop.Repeats > EndlessRepeats ||
        Loop.Rounds > (CutsEachRound ? LongRounds : EndlessRounds))
      learnAndRestart(Endless);
  } else if (CutsEachRound) {
    request(OpKind::Cut);
    --Running.Self->Operations;
  } else if (!Mode.LoopBound) {
    Running.InProgram = false;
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

void waitAfterRound(LoopState &Loop, bool Same) {
  Thread &Self = *Running.Self;
  if (keepsRound(Loop, Loop.Operations, Same))
    return;
  if (Loop.Restores != Self.Waits.Restores &&
      Running.Mode.Loops == RunMode::LoopRule::WaitOrBound)
    learnAndRestart(
        {Fact::Restored, subjectOf(Self.Waits.Restored), raw(Self.Id)});
  Self.History = 0;
  request(OpKind::Wait, Loop.Operations);
  --Self.Operations;
}

/// For a round that has had a scheduled operation, and is no wait.
inline void countRound(const Site &S, LoopState &Loop, bool Same) {
  using enum RunMode::LoopRule;
  const RunMode &Mode = Running.Mode;
  OpKind Last = Running.Self->Next.Kind;
  if (Mode.Loops == WaitOnly || Last == OpKind::Create || Last == OpKind::Join)
    return;
  if (Mode.Loops == GoOn) {
    if (!Same)
      noteBusyLoop(S);
    return;
  }
  ++Loop.Rounds;
  Loop.Repeats += Same;
  if (Mode.LoopBound || Mode.Loops == WaitOrCut ||
      Loop.Repeats > EndlessRepeats || Loop.Rounds > EndlessRounds ||
      (Loop.Rounds > LongRounds && knowsAbout(Fact::Endless)))
    boundLoop(S, Loop);
}

/// A store of the value that the thread itself stored last changes nothing, as
/// long as no other thread's store can come between the two.
void accountForRestore(Thread &Self, Address Cell) {
  if (knows({Fact::Contested, subjectOf(Cell), 0})) {
    Self.Waits.Sums.addVisibleWrite(Self.LocalsTop);
  } else if (!knows({Fact::Restored, subjectOf(Cell), raw(Self.Id)})) {
    ++Self.Waits.Restores;
    Self.Waits.Restored = Cell;
  }
}

/// For a round that is OnlyReloaded.
bool loadCanReplaceRound(const LoopState &Loop) {
  const Operation &Last = Running.Self->Next;
  return !Loop.HasGoneRound && !Running.Direct && stopsAtWaits() &&
         Last.Kind == OpKind::Update && !TheTurn.Reply.Wrote &&
         Loop.OrderOnEntry <= Last.FailureOrdering;
}

[[gnu::always_inline]] inline void judgeRound(const Site &S, LoopState &Loop,
                                              bool Same, bool MayWait) {
  Thread &Self = *Running.Self;
  ++TheTurn.Effort;
  bool Local = Loop.Operations == Self.Operations;

  // A local round that changes nothing repeats for ever, under any rule.
  if (MayWait && Loop.Effects == effectsOf(Self) && (Local || stopsAtWaits()) &&
      !Running.Retrying &&
      !(Self.Waits.Locks.IsKept && !Running.Direct && letOthersIn(Loop))) {
    waitAfterRound(Loop, Same);
  } else if (Local || Running.RunningOn) {
    ++Loop.LocalRounds;
    if (++Running.LocalRounds >= Running.NextCheck) [[unlikely]]
      checkLocalLimits(S, Loop, Same);
  } else {
    countRound(S, Loop, Same);
  }
  Loop.HasGoneRound = true;
  beginRound(Loop, Self);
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

uint64_t &sleepCount() { return Running.Self->Sleeps; }

void noteEffect() {
  Running.Self->Waits.Sums.addVisible(Running.Self->LocalsTop);
}

void accountFor(const Operation &Op, const Answer &Reply) {
  if (Running.Self->Waits.Spurious.State && Reply.Wrote) [[unlikely]]
    noteWriteSinceSpuriousReturn(Op, Reply);
  if (Reply.Wrote && std::exchange(Running.Self->Waits.HasScratch, false))
      [[unlikely]]
    noteEffect();
  if (Op.Kind == OpKind::Load || (Op.Flags & Operation::Quiet))
    return;
  if (Op.Arithmetic == UpdateKind::Add && Op.A)
    noteCounter(Op.Cell);
  if (Reply.Change == Answer::Visible)
    Running.Self->Waits.Sums.addVisibleWrite(Running.Self->LocalsTop);
  else if (Reply.Change == Answer::Restore)
    accountForRestore(*Running.Self, Op.Cell);
}

void __fencepost_loop_enter(LoopState *Loop) {
  if (Running.CalledForeign) [[unlikely]]
    catchUpWithForeignCalls();
  *Loop = {.OrderOnEntry = Running.Self->Next.Ordering};
  if (Running.Self->Waits.Locks.OpenLoop == Loop)
    Running.Self->Waits.Locks.OpenLoop = nullptr;
  beginRound(*Loop, *Running.Self);
}

void endRound(const Site &S, LoopState &Loop, bool Same) {
  judgeRound(S, Loop, Same, Same);
}

void __fencepost_loop_repeat(Frame *F, const Site *S, LoopState *Loop,
                             uint64_t Flags) {
  arriveAt(F, S);
  if (Running.CalledForeign) [[unlikely]]
    catchUpWithForeignCalls();
  if (!Flags)
    return judgeRound(*S, *Loop, false, false);
  if (!takesLaterShortcuts())
    Flags &= AllSame;
  bool Same = Flags & (AllSame | OthersSame);
  if (Same && Loop->Counted != Running.Self->Waits.Counted) [[unlikely]]
    considerTally(*Loop);
  judgeRound(*S, *Loop, Same,
             Same || ((Flags & OnlyReloaded) && loadCanReplaceRound(*Loop)));
}

} // namespace fencepost
