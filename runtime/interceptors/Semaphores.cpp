// POSIX semaphores.

#include "interceptors/Clock.h"
#include "interceptors/Interceptor.h"

#include <climits>
#include <semaphore.h>

namespace fencepost {
namespace {

/// A sem_t as the model lays it out. One that is merely zeroed works as in the
/// C library, with a count of zero.
struct Semaphore {
  uint32_t Count;
  uint32_t Unused;
  uint32_t Destroyed;
};
static_assert(sizeof(Semaphore) <= sizeof(sem_t));

/// The count of a destroyed semaphore. It is not zero, so that a waiter wakes
/// and reports the misuse.
constexpr Value NoCount = UINT32_MAX;

[[noreturn]] void failDestroyed(const char *Call) {
  fail(FailureKind::Misuse, "%s on a destroyed semaphore", Call);
}

Answer updateCount(Semaphore *Object, Order Ordering, Rule Apply, Value Mode,
                   const char *Call) {
  uint32_t Destroyed = load(&Object->Destroyed);
  if (Destroyed > 1)
    fail(FailureKind::Misuse, "%s on a semaphore that was not initialised",
         Call);
  if (Destroyed)
    failDestroyed(Call);
  Answer Got = perform(updateOf(&Object->Count, Ordering, Apply, Mode), Call);
  if (Got.Old == NoCount)
    failDestroyed(Call);
  return Got;
}

/// The Rule that takes one from the count. At zero it sleeps, or gives up if
/// Op.A is set.
Effect decrement(const Operation &Op, Value Old, unsigned) {
  if (Old == NoCount)
    return reads();
  if (Old == 0)
    return Op.A ? givingUp(reads()) : sleeps();
  return writes(Old - 1);
}

Effect postOne(const Operation &, Value Old, unsigned) {
  return Old >= SEM_VALUE_MAX ? reads() : writes(Old + 1);
}

Effect invalidate(const Operation &, Value, unsigned) {
  return writesUnfenced(NoCount);
}

int await(Semaphore *Object, Patience Wait, const char *Call) {
  if (!Wait.isValid())
    return failWith(EINVAL);
  if (updateCount(Object, Order::Acquire, decrement, Wait.mayGiveUp(), Call)
          .Wrote)
    return 0;
  return failWith(Wait.isImmediate() ? EAGAIN : Wait.giveUp());
}

} // namespace

FENCEPOST_INTERPOSE(int, sem_init,
                    (Semaphore * Object, int Shared, unsigned Count),
                    (Object, Shared, Count)) {
  if (Count > SEM_VALUE_MAX)
    return failWith(EINVAL);
  store(&Object->Count, Count);
  store(&Object->Destroyed, 0);
  return 0;
}

FENCEPOST_INTERPOSE(int, sem_destroy, (Semaphore * Object), (Object)) {
  updateCount(Object, Order::Relaxed, invalidate, 0, "sem_destroy");
  store(&Object->Destroyed, 1);
  return 0;
}

FENCEPOST_INTERPOSE(int, sem_post, (Semaphore * Object), (Object)) {
  return updateCount(Object, Order::Release, postOne, 0, "sem_post").Wrote
             ? 0
             : failWith(EOVERFLOW);
}

FENCEPOST_INTERPOSE(int, sem_wait, (Semaphore * Object), (Object)) {
  return await(Object, Patience::forever(), "sem_wait");
}

FENCEPOST_INTERPOSE(int, sem_trywait, (Semaphore * Object), (Object)) {
  return await(Object, Patience::none(), "sem_trywait");
}

FENCEPOST_INTERPOSE(int, sem_timedwait,
                    (Semaphore * Object, const timespec *Deadline),
                    (Object, Deadline)) {
  return await(Object, Patience::until(CLOCK_REALTIME, Deadline),
               "sem_timedwait");
}

FENCEPOST_INTERPOSE(int, sem_clockwait,
                    (Semaphore * Object, clockid_t Clock,
                     const timespec *Deadline),
                    (Object, Clock, Deadline)) {
  if (!canWaitOn(Clock))
    return failWith(EINVAL);
  return await(Object, Patience::until(Clock, Deadline), "sem_clockwait");
}

FENCEPOST_INTERPOSE(int, sem_getvalue, (Semaphore * Object, int *Result),
                    (Object, Result)) {
  Value Count = loadAtomic(&Object->Count, Order::Relaxed, "sem_getvalue");
  if (load(&Object->Destroyed) || Count == NoCount)
    failDestroyed("sem_getvalue");
  store(Result, static_cast<int>(Count));
  return 0;
}

} // namespace fencepost
