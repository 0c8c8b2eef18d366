// Attempts on locks, and the retries of std::lock.
//
// std::lock takes one mutex, tries the others, and on a failure gives all back
// and starts again. Two such calls could defeat each other for ever, which the
// library makes unlikely and its callers cannot prevent. A failed round has no
// effect that anyone but another std::lock can see. So an execution with many
// failed rounds has the same outcome as one with none, or, if it ends in a
// deadlock, as one with only the last. Executions in which another thread
// defeats a second round are therefore dropped, unless the program tries one of
// the mutexes itself and so can count the rounds.

#include "interceptors/Attempts.h"

#include "interceptors/Interceptor.h"

namespace fencepost {

void noteAttempt(Address Cell, Patience Wait) {
  // A plain wait for a lock that nobody tries needs nothing. That is tested
  // first, since every lock comes this way.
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
    store(Stage, StdLockStage::Outside); // std::lock is about to throw.
    return EDEADLK;
  }
  if (load(Stage) == StdLockStage::Retrying) {
    // The second round began by waiting for the mutex that the first could not
    // take. If it now fails on a mutex that this thread holds, it took that
    // mutex itself, earlier in the same round.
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
