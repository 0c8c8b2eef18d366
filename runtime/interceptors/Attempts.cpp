// Attempts on locks, and the retries of std::lock.
//
// std::lock takes one mutex, tries the others, and on a failure gives all back
// and starts again. Two such calls could defeat each other for ever, which the
// library makes unlikely and its callers cannot prevent. A failed round has no
// effect that anyone but another std::lock can see, so an execution with many
// stands for the same one with none, or with the one that precedes a deadlock.
// Executions in which another thread defeats a second round are therefore
// dropped, unless the program tries one of the mutexes itself and so can count
// the rounds.

#include "interceptors/Attempts.h"

#include "interceptors/Interceptor.h"

namespace fencepost {

void noteAttempt(Address Cell, Patience Wait) {
  // The cheap test first: this is on the path of every lock.
  if (!Wait.mayGiveUp() && !isPolled(Cell))
    return;
  auto *Stage = &thisThread().StdLock;
  if (isPolled(Cell))
    store(Stage, StdLockStage::Outside);
  if (Wait.mayGiveUp() && load(Stage) == StdLockStage::Outside)
    notePolled(Cell);
}

int failAttempt(Patience Wait, Obstacle Met) {
  auto *Stage = &thisThread().StdLock;
  if (Met == Obstacle::KnownSelf && !Wait.isImmediate()) {
    store(Stage, StdLockStage::Outside); // It is about to throw.
    return EDEADLK;
  }
  if (load(Stage) == StdLockStage::Retrying) {
    // The second round began by waiting for what the first could not take. So
    // a lock of the thread's own is one that this round has taken.
    if (Met != Obstacle::Other)
      fail(FailureKind::Misuse, "std::lock or std::scoped_lock is given one "
                                "mutex twice, and would retry for ever");
    if (takesShortcuts())
      drop(Drop::LockRetry);
  }
  if (load(Stage) == StdLockStage::FirstRound)
    store(Stage, StdLockStage::Retrying);
  return Wait.giveUp();
}

/// The pass puts these calls at the start and the end of std::lock.
void __fencepost_mark_std_lock(int Inside) {
  if (inProgram())
    store(&thisThread().StdLock,
          Inside ? StdLockStage::FirstRound : StdLockStage::Outside);
}

} // namespace fencepost
