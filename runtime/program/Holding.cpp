// What taking and returning locks means to a waiting loop.
//
// A round that takes a lock and returns it can be removed. A round that returns
// a lock and takes it again, as one with a condition wait does, cannot: others
// may have held it in between. What can be removed from such a loop is the
// stretch from one release to the next, so its wait is recognised there.

#include "program/Holding.h"

#include "program/Assumptions.h"
#include "program/Errno.h"
#include "program/Rounds.h"
#include "program/Running.h"
#include "support/Invariant.h"

namespace fencepost {
namespace {

struct LockStep {
  Address Cell;
  bool Releases;
  uint32_t Operations;
  uint64_t Effects;
  uint32_t Identity; ///< Of the thread, just after a release.
};

/// Each is valid as far as its thread's LockLog says.
PerThread<std::vector<LockStep>> Logs;

std::span<const LockStep> stepsSince(size_t First) {
  return std::span(Logs[Running.Self->Id])
      .first(Running.Self->Waits.Locks.Length)
      .subspan(First);
}

bool releasesWhatItDidNotTake(std::span<const LockStep> Steps) {
  for (size_t I = 0; I < Steps.size(); ++I) {
    int Held = 0;
    for (const LockStep &Each : Steps.first(I + 1))
      if (Each.Cell == Steps[I].Cell)
        Held += Each.Releases ? -1 : 1;
    if (Held < 0)
      return true;
  }
  return false;
}

void log(Address Cell, bool Releases) {
  RuntimeScope Scope;
  Thread &Self = *Running.Self;
  std::vector<LockStep> &Log = Logs[Self.Id];
  Log.resize(std::max<size_t>(Log.size(), Self.Waits.Locks.Length + 1));
  Log[Self.Waits.Locks.Length++] = {Cell, Releases, Self.Operations,
                                    effectsOf(Self),
                                    Releases ? identityOfFrames() : 0};
}

/// Waits if the thread was in this very state at a release of an earlier round.
void waitAtRelease() {
  Thread &Self = *Running.Self;
  LockStep Last = stepsSince(0).back();
  for (size_t I = Self.Waits.Locks.OpenUntil;
       I-- > Self.Waits.Locks.OpenFrom;) {
    const LockStep &Earlier = stepsSince(I).front();
    if (Earlier.Identity != Last.Identity || Earlier.Effects != Last.Effects ||
        releasesWhatItDidNotTake(stepsSince(I + 1)))
      continue;
    if (keepsRound(*Self.Waits.Locks.OpenLoop, Earlier.Operations,
                   /*Repeats=*/true))
      return;
    request(OpKind::Wait, Earlier.Operations);
    --Self.Operations;
    return;
  }
}

} // namespace

bool letOthersIn(LoopState &Loop) {
  if (!releasesWhatItDidNotTake(stepsSince(Loop.LockSteps)))
    return false;
  LockLog &Log = Running.Self->Waits.Locks;
  if (Log.OpenLoop != &Loop || Log.OpenUntil != Loop.LockSteps)
    Log.OpenFrom = Loop.LockSteps;
  Log.OpenLoop = &Loop;
  Log.OpenUntil = Log.Length;
  return true;
}

bool isPolled(Address Cell) {
  return knowsAbout(Fact::Polled) && knows({Fact::Polled, subjectOf(Cell), 0});
}

void notePolled(Address Cell) {
  requireFact({Fact::Polled, subjectOf(Cell), 0});
}

void hold(Address Cell) {
  Thread &Self = *Running.Self;
  WaitDetector &Waits = Self.Waits;
  if (++Waits.Locks.Held >= MostLocksCounted && Running.Mode.Identifies)
    noteAsymmetry(Self.Id);
  if (isPolled(Cell))
    Waits.Sums.addVisibleWrite(Self.LocalsTop);
  else
    Waits.Sums.addLock(Cell);
  if (Waits.Locks.IsKept && !Running.Direct)
    log(Cell, false);
}

void release(Address Cell) {
  Thread &Self = *Running.Self;
  WaitDetector &Waits = Self.Waits;
  // Merging threads may spoil a count beyond MostLocksCounted.
  FENCEPOST_INVARIANT(Waits.Locks.Held || Running.Mode.Identifies);
  --Waits.Locks.Held;
  if (isPolled(Cell))
    Waits.Sums.addVisibleWrite(Self.LocalsTop);
  else
    Waits.Sums.removeLock(Cell);
  Waits.Sums.publishPlainWrites(Self.LocalsTop);
  if (!Waits.Locks.IsKept || Running.Direct)
    return;
  log(Cell, true);
  if (Waits.Locks.OpenLoop)
    waitAtRelease();
}

} // namespace fencepost
