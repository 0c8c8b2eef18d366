// What taking and returning locks means to a waiting loop.
//
// A round that takes a lock and returns it can be removed. A round that returns
// a lock and takes it again, as one with a condition wait does, cannot: others
// may have held it in between. What can be removed from such a loop is the
// stretch from one release to the next, so its wait is recognised there.

#include "program/Holding.h"

#include "program/Errno.h"
#include "program/Knowledge.h"
#include "program/Running.h"
#include "support/Invariant.h"

namespace fencepost {
namespace {

struct LockStep {
  Address Cell;
  bool Releases;
  uint32_t Operations;
  uint64_t Progress;
  uint32_t Identity; ///< Of the thread, just after a release.
};

/// Each is as long as its thread's LockSteps says.
PerThread<std::vector<LockStep>> Logs;

std::span<const LockStep> stepsSince(size_t First) {
  return std::span(Logs[Now.Self->Id])
      .first(Now.Self->LockSteps)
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
  Thread &Self = *Now.Self;
  std::vector<LockStep> &Log = Logs[Self.Id];
  Log.resize(std::max<size_t>(Log.size(), Self.LockSteps + 1));
  Log[Self.LockSteps++] = {Cell, Releases, Self.Operations, progressOf(Self),
                           Releases ? identityOfFrames() : 0};
}

/// Waits if the thread was in this very state at a release of an earlier round.
void waitAtRelease() {
  Thread &Self = *Now.Self;
  LockStep Last = stepsSince(0).back();
  for (size_t I = Self.OpenUntil; I-- > Self.OpenFrom;) {
    const LockStep &Earlier = stepsSince(I).front();
    if (Earlier.Identity != Last.Identity ||
        Earlier.Progress != Last.Progress ||
        releasesWhatItDidNotTake(stepsSince(I + 1)))
      continue;
    request(OpKind::Wait, Earlier.Operations);
    --Self.Operations;
    return;
  }
}

uint64_t weightOf(Address Cell) { return fingerprint(Cell, 0); }

} // namespace

bool letOthersIn(const LoopState &Loop) {
  if (!releasesWhatItDidNotTake(stepsSince(Loop.LockSteps)))
    return false;
  Thread &Self = *Now.Self;
  if (Self.OpenLoop != &Loop || Self.OpenUntil != Loop.LockSteps)
    Self.OpenFrom = Loop.LockSteps;
  Self.OpenLoop = &Loop;
  Self.OpenUntil = Self.LockSteps;
  return true;
}

bool isPolled(Address Cell) {
  return knowsAbout(Fact::Polled) && knows({Fact::Polled, subjectOf(Cell), 0});
}

void notePolled(Address Cell) {
  requireFact({Fact::Polled, subjectOf(Cell), 0});
}

void hold(Address Cell) {
  Thread &Self = *Now.Self;
  ++Self.Held;
  if (isPolled(Cell))
    noteWrittenProgress();
  else
    Self.Progress += weightOf(Cell);
  if (Self.LoopsHolding)
    log(Cell, false);
}

void release(Address Cell) {
  Thread &Self = *Now.Self;
  FENCEPOST_INVARIANT(Self.Held || Now.Mode.Search == Engine::States);
  --Self.Held;
  if (isPolled(Cell))
    noteWrittenProgress();
  else
    Self.Progress -= weightOf(Cell);
  // The next holder sees what was written, even if it is written back later.
  if (Self.SharedChanges && Self.Changes != Self.ChangesAtRelease)
    noteWrittenProgress();
  Self.SharedChanges = 0;
  Self.ChangesAtRelease = Self.Changes;
  if (!Self.LoopsHolding)
    return;
  log(Cell, true);
  if (Self.OpenLoop)
    waitAtRelease();
}

} // namespace fencepost
