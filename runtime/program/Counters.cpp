// A loop that keeps repeating but for its counters is *shortened*. That is a
// hope, which the checks below take back for good.
//
// An *idle* counter (lib/instrument/Influence.cpp) is then held at its value.
// It leaves its function only as an argument that the actual callee calls idle,
// as a write to a tally, or as output that is no part of an outcome. Each of
// those is checked before it happens, so nothing else can differ.
//
// A *spin counter* goes in steps of one, and decides only how it compares with
// some bounds. Rounds are *alike* while all those comparisons stay the same.
//
// - A round that has no effect and changes no other value can be removed, as a
//   wait can. The rounds after it then count one less.
// - It can also be repeated, if it has no fence and all its operations find one
//   value in one cell: copies of it can follow its strongest access at once,
//   and read from the same write. With two cells that is not so, as the values
//   may never have been there together. Nor is it with two values of one cell.
//
// After a repeatable round the counter jumps to the last round that is alike.
// That execution is real, by repetition. It stands for each one that goes on
// with removable rounds, until it leaves the loop or the comparisons change.
// Any other comes to a round that goes on and is not removable, or that has
// another bound. With the rounds between removed, that one follows the jump, is
// seen, and takes the hope back.
//
// A signed counter that is past all its bounds is held too. Only an overflow
// could change a comparison again, and none of them can end the loop.
//
// The state search merges threads, so a jump and the checks depend only on what
// is part of a thread's identity. What makes a loop shortened need not.

#include "program/Counters.h"

#include "program/Assumptions.h"
#include "program/Errno.h"
#include "program/Foreign.h"
#include "program/Hooks.h"
#include "program/Recording.h"
#include "program/Tables.h"
#include "program/Tallies.h"

#include <cerrno>

namespace fencepost {
namespace {

Fact factOn(Fact::Topic About, const Site &Loop) {
  return {About, static_cast<uint64_t>(indexOfSite(&Loop)), 0};
}

bool isShortened(const Site &Loop) {
  return knowsAbout(Fact::Shortened) && knows(factOn(Fact::Shortened, Loop)) &&
         !knows(factOn(Fact::KeepsCount, Loop)) && !isSettingUp();
}

[[noreturn]] void keepCount(const Site &Loop) {
  learnAndRestart(factOn(Fact::KeepsCount, Loop));
}

template <typename F> void removeSpins(SpinRounds &Spins, F IsOver) {
  std::span<SpinRound> All = Spins.all();
  Spins.Count -= std::ranges::remove_if(All, IsOver).size();
}

/// Ends the watch of a loop's round, and returns it if it has had no effect.
std::optional<SpinRound> takeSpin(const LoopState &Loop) {
  Thread &Self = *Running.Self;
  std::optional<SpinRound> Found;
  removeSpins(Self.Waits.Spins, [&](const SpinRound &Each) {
    if (Each.Loop == &Loop && Each.Effects == Self.Waits.Sums.total())
      Found = Each;
    return Each.Loop == &Loop;
  });
  return Found;
}

void beginSpin(const LoopState &Loop) {
  Thread &Self = *Running.Self;
  SpinRounds &Spins = Self.Waits.Spins;
  if (Running.Direct)
    return;
  removeSpins(Spins, [&](const SpinRound &Each) {
    return Each.Loop == &Loop || Each.Effects != Self.Waits.Sums.total();
  });
  if (Spins.Count == Spins.Rounds.size()) {
    std::shift_left(Spins.Rounds.begin(), Spins.Rounds.end(), 1);
    --Spins.Count;
  }
  Spins.Rounds[Spins.Count++] = {.Loop = &Loop,
                                 .Effects = Self.Waits.Sums.total(),
                                 .Sleeps = Self.Sleeps,
                                 .Errno = errno};
}

/// For a loop that is not shortened, and whose other values are the same.
[[gnu::noinline]] void considerShortening(const Site &S, LoopState &Loop,
                                          uint64_t Flags, uint64_t Alike) {
  const Thread &Self = *Running.Self;
  if (Flags & (CounterStayed | CounterRests)) {
    considerTally(Loop);
    if (((Flags & CounterStayed) && (Flags & IdleSame)) ||
        ++Loop.Laps < LapsBeforeShortening)
      return;
  } else {
    if (!(Flags & CounterStepped) || Alike <= FewTries ||
        effectsOf(Self) - Loop.Effects != Self.Waits.Counted - Loop.Counted)
      return;
    considerTally(Loop);
    if (Self.Waits.Counted != Loop.Counted)
      return;
  }
  requireFact(factOn(Fact::Shortened, S));
}

/// Whether the spin counter is to jump, in a shortened loop.
bool decideJump(const Site &S, const LoopState &Loop, uint64_t Flags,
                uint64_t Alike) {
  std::optional<SpinRound> Round = takeSpin(Loop);
  bool IsRemovable = Round && Round->Errno == errno && (Flags & OthersSame) &&
                     (Flags & (CounterStayed | CounterStepped));
  // Threads that run on prove nothing.
  if ((Flags & FollowsJump) && !IsRemovable && !(Flags & NextLeaves) &&
      !Running.RunningOn)
    keepCount(S);
  bool Jumps = IsRemovable && Round->IsRepeatable && Alike > FewTries &&
               (Flags & CounterStepped) && !(Flags & CounterRests) &&
               !Running.Direct;
  // The rounds that are left out take their time all the same.
  if (Jumps)
    sleepCount() += (sleepCount() - Round->Sleeps) * (Alike - 2);
  beginSpin(Loop);
  return Jumps;
}

} // namespace

void watchSpins(const Operation &Op, const Answer &Reply) {
  RuntimeScope Scope;
  WaitDetector &Waits = Running.Self->Waits;
  bool Changes = Op.Kind <= OpKind::Update && Reply.Wrote &&
                 (Op.Kind == OpKind::Store || (Op.Flags & Operation::Quiet) ||
                  writtenBy(Op, Reply) != Reply.Old);
  removeSpins(Waits.Spins, [&](const SpinRound &Each) {
    return Changes || Each.Effects != Waits.Sums.total();
  });
  for (SpinRound &Each : Waits.Spins.all()) {
    Each.IsRepeatable &=
        (Op.Kind == OpKind::Load || Op.Kind == OpKind::Update) &&
        (!Each.Size || (Each.Cell == Op.Cell && Each.Size == Op.Size &&
                        Each.Found == Reply.Old));
    Each.Cell = Each.IsRepeatable ? Op.Cell : Address::Null;
    Each.Size = Each.IsRepeatable ? Op.Size : 0;
    Each.Found = Each.IsRepeatable ? Reply.Old : 0;
  }
}

void identifySpins(const Thread &T, std::vector<uint64_t> &Words) {
  const SpinRounds &Spins = T.Waits.Spins;
  for (const SpinRound &Each : std::span(Spins.Rounds).first(Spins.Count))
    if (Each.Effects == T.Waits.Sums.total())
      Words.insert(Words.end(),
                   {raw(addressOf(Each.Loop)), raw(Each.Cell), Each.Found,
                    uint64_t{static_cast<uint32_t>(Each.Errno)} << 32 |
                        uint64_t{Each.Size} << 1 | Each.IsRepeatable});
}

// The state search resumes one thread for all that it has merged, and that one
// may never get beyond its first lap.
void considerTally(LoopState &Loop) {
  const WaitDetector &Waits = Running.Self->Waits;
  if (Loop.Counted != Waits.Counted && mayLearnShortcuts() &&
      (++Loop.Laps >= LapsBeforeShortening || Running.Mode.Identifies) &&
      mayBecomeTally(Waits.CountedCell, Waits.CountedSize))
    learnTally(Waits.CountedCell, Waits.CountedSize);
}

uint64_t __fencepost_loop_count(Frame *F, const Site *S, LoopState *Loop,
                                uint64_t Flags, uint64_t Alike) {
  arriveAt(F, S);
  if (Running.CalledForeign) [[unlikely]]
    catchUpWithForeignCalls();
  if (!isShortened(*S)) {
    if ((Flags & OthersSame) && mayLearnShortcuts())
      considerShortening(*S, *Loop, Flags, Alike);
    endRound(*S, *Loop,
             (Flags & AllSame) ||
                 (takesLaterShortcuts() && (Flags & OthersSame) &&
                  (Flags & IdleSame) && (Flags & CounterStayed)));
    return raw(CountAction::Count);
  }
  bool Same = (Flags & OthersSame) && (Flags & (CounterStayed | CounterRests));
  if (Flags & OthersSame)
    considerTally(*Loop);
  endRound(*S, *Loop, Same);
  if (!(Flags & MayJump) || !decideJump(*S, *Loop, Flags, Alike))
    return raw(CountAction::Hold);
  if (Running.Recording)
    recordCircumstance(Circumstance::Jump, Address::Null, Alike - 2);
  return raw(CountAction::Jump);
}

void __fencepost_spin_enter(const Site *S, LoopState *Loop) {
  if (isShortened(*S))
    beginSpin(*Loop);
}

void __fencepost_spin_leave(LoopState *Loop) {
  if (Running.Self->Waits.Spins.Count)
    takeSpin(*Loop);
}

void __fencepost_use_count(const Site *Loop, uint64_t Use, void *Target,
                           uint64_t Detail) {
  if (!isShortened(*Loop))
    return;
  Address Cell = addressOf(Target);
  switch (static_cast<CountUse>(Use)) {
  case CountUse::Argument:
    if (!isIdleParameter(Target, Detail))
      keepCount(*Loop);
    return;
  case CountUse::Bound:
    if (Detail)
      keepCount(*Loop);
    return;
  case CountUse::Write:
    if (mayBecomeTally(Cell, Detail))
      learnTally(Cell, Detail);
    if (!isTally(Cell, Detail))
      keepCount(*Loop);
    if (Running.Recording)
      recordCircumstance(Circumstance::Tally, Cell, Detail);
    return;
  case CountUse::Print:
    if (Running.Mode.Outcomes)
      keepCount(*Loop);
    if (Running.Recording)
      recordCircumstance(Circumstance::PrintedCount, Address::Null, 0);
  }
}

} // namespace fencepost
