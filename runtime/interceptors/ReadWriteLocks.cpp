// POSIX read-write locks.
//
// The first word holds the set of readers, the writer, and the number of
// writers that readers must let go first. That number stays zero unless the
// lock was made to prefer writers.

#include "interceptors/Attempts.h"
#include "interceptors/Interceptor.h"
#include "interceptors/ThreadSet.h"

#include <pthread.h>

namespace fencepost {
namespace {

constexpr Value OneWriter = ThreadSet::Mask + 1;
constexpr Value OneWaiting = OneWriter << 8;
constexpr unsigned DestroyedLock = UINT32_MAX;

enum Attempt : Value { MayGiveUp = 1, Announced = 2 };

Value writerOf(Value Word) { return Word % OneWaiting / OneWriter; }
bool isHeld(Value Word) { return Word % OneWaiting != 0; }
Value withReaders(Value Word, ThreadSet Readers) {
  return (Word & ~ThreadSet::Mask) | Readers.number();
}

Value *wordOf(pthread_rwlock_t *Lock) {
  return reinterpret_cast<Value *>(Lock);
}

/// The address under which the count of waiting writers is noted as
/// polled: a reader that tries the lock, or has a deadline,
/// can see that count rise and fall.
Address announcementsOf(pthread_rwlock_t *Lock) { return addressOf(Lock) + 1; }

unsigned kindOf(pthread_rwlock_t *Lock, const char *Call) {
  unsigned Kind = load(&Lock->__data.__flags);
  if (Kind > PTHREAD_RWLOCK_PREFER_WRITER_NONRECURSIVE_NP)
    fail(FailureKind::Misuse, "%s on a read-write lock that was %s", Call,
         Kind == DestroyedLock ? "destroyed" : "not initialised");
  return Kind;
}

Effect cannotTake(const Operation &Op, Value Old) {
  if (writerOf(Old) == Op.A)
    return reads();
  return Op.B & MayGiveUp ? givingUp(reads()) : sleeps();
}

Effect takeShared(const Operation &Op, Value Old, unsigned) {
  if (Old >= OneWriter)
    return cannotTake(Op, Old);
  return writes(ThreadSet(Old).with(ownerOf(Op.A)).number());
}

Effect takeExclusive(const Operation &Op, Value Old, unsigned) {
  if (isHeld(Old))
    return cannotTake(Op, Old);
  return writes(Old + Op.A * OneWriter - (Op.B & Announced ? OneWaiting : 0));
}

Effect add(const Operation &Op, Value Old, unsigned) {
  return writes(Old + Op.A);
}

Effect letGo(const Operation &Op, Value Old, unsigned) {
  if (writerOf(Old) == Op.A)
    return writes(Old - Op.A * OneWriter);
  ThreadSet Readers(Old);
  if (!Readers.contains(ownerOf(Op.A)))
    return reads();
  return writes(withReaders(Old, Readers.without(ownerOf(Op.A))));
}

int lock(pthread_rwlock_t *Lock, Rule Take, Patience Wait, const char *Call) {
  unsigned Kind = kindOf(Lock, Call);
  if (!Wait.isValid())
    return EINVAL;
  Value Mode = Wait.mayGiveUp() ? Value{MayGiveUp} : 0;
  noteAttempt(addressOf(Lock), Wait);
  bool PrefersWriters = Kind == PTHREAD_RWLOCK_PREFER_WRITER_NONRECURSIVE_NP;
  if (PrefersWriters && Take == takeShared && Wait.mayGiveUp())
    notePolled(announcementsOf(Lock));
  if (PrefersWriters && Take == takeExclusive && !Wait.isImmediate()) {
    Mode |= Announced;
    perform(quiet(updateOf(wordOf(Lock), Order::Relaxed, add, OneWaiting)),
            Call);
  }
  Answer Got = perform(
      locking(updateOf(wordOf(Lock), Order::Acquire, Take, ownerCode(), Mode)),
      Call);
  if (Got.Wrote) {
    hold(addressOf(Lock));
    return 0;
  }
  if (Mode & Announced) {
    perform(quiet(updateOf(wordOf(Lock), Order::Relaxed, add, -OneWaiting)),
            Call);
    if (isPolled(announcementsOf(Lock)))
      noteEffect();
  }
  if (writerOf(Got.Old) == ownerCode())
    return failAttempt(Wait, Obstacle::KnownSelf);
  return failAttempt(Wait, ThreadSet(Got.Old).contains(currentThread())
                               ? Obstacle::Self
                               : Obstacle::Other);
}

int lockUntil(pthread_rwlock_t *Lock, Rule Take, clockid_t Clock,
              const timespec *Deadline, const char *Call) {
  return canWaitOn(Clock)
             ? lock(Lock, Take, Patience::until(Clock, Deadline), Call)
             : EINVAL;
}

} // namespace

FENCEPOST_INTERPOSE(int, pthread_rwlock_init,
                    (pthread_rwlock_t * Lock,
                     const pthread_rwlockattr_t *Attributes),
                    (Lock, Attributes)) {
  int Kind = PTHREAD_RWLOCK_DEFAULT_NP;
  if (Attributes) {
    pthread_rwlockattr_t Copy = load(Attributes);
    pthread_rwlockattr_getkind_np(&Copy, &Kind);
  }
  fillPlain(Lock, 0, sizeof(*Lock));
  store(&Lock->__data.__flags, Kind);
  return 0;
}

FENCEPOST_INTERPOSE(int, pthread_rwlock_destroy, (pthread_rwlock_t * Lock),
                    (Lock)) {
  const char *Call = "pthread_rwlock_destroy";
  kindOf(Lock, Call);
  if (loadAtomic(wordOf(Lock), Order::Relaxed, Call))
    fail(FailureKind::Misuse, "%s on a read-write lock that is held", Call);
  store(&Lock->__data.__flags, DestroyedLock);
  return 0;
}

FENCEPOST_INTERPOSE(int, pthread_rwlock_unlock, (pthread_rwlock_t * Lock),
                    (Lock)) {
  const char *Call = "pthread_rwlock_unlock";
  if (!perform(
           quiet(updateOf(wordOf(Lock), Order::Release, letGo, ownerCode())),
           Call)
           .Wrote)
    fail(FailureKind::Misuse,
         "%s on a read-write lock that this thread does not hold", Call);
  release(addressOf(Lock));
  return 0;
}

FENCEPOST_INTERPOSE(int, pthread_rwlock_rdlock, (pthread_rwlock_t * Lock),
                    (Lock)) {
  return lock(Lock, takeShared, Patience::forever(), "pthread_rwlock_rdlock");
}

FENCEPOST_INTERPOSE(int, pthread_rwlock_tryrdlock, (pthread_rwlock_t * Lock),
                    (Lock)) {
  return lock(Lock, takeShared, Patience::none(), "pthread_rwlock_tryrdlock");
}

FENCEPOST_INTERPOSE(int, pthread_rwlock_timedrdlock,
                    (pthread_rwlock_t * Lock, const timespec *Deadline),
                    (Lock, Deadline)) {
  return lockUntil(Lock, takeShared, CLOCK_REALTIME, Deadline,
                   "pthread_rwlock_timedrdlock");
}

FENCEPOST_INTERPOSE(int, pthread_rwlock_clockrdlock,
                    (pthread_rwlock_t * Lock, clockid_t Clock,
                     const timespec *Deadline),
                    (Lock, Clock, Deadline)) {
  return lockUntil(Lock, takeShared, Clock, Deadline,
                   "pthread_rwlock_clockrdlock");
}

FENCEPOST_INTERPOSE(int, pthread_rwlock_wrlock, (pthread_rwlock_t * Lock),
                    (Lock)) {
  return lock(Lock, takeExclusive, Patience::forever(),
              "pthread_rwlock_wrlock");
}

FENCEPOST_INTERPOSE(int, pthread_rwlock_trywrlock, (pthread_rwlock_t * Lock),
                    (Lock)) {
  return lock(Lock, takeExclusive, Patience::none(),
              "pthread_rwlock_trywrlock");
}

FENCEPOST_INTERPOSE(int, pthread_rwlock_timedwrlock,
                    (pthread_rwlock_t * Lock, const timespec *Deadline),
                    (Lock, Deadline)) {
  return lockUntil(Lock, takeExclusive, CLOCK_REALTIME, Deadline,
                   "pthread_rwlock_timedwrlock");
}

FENCEPOST_INTERPOSE(int, pthread_rwlock_clockwrlock,
                    (pthread_rwlock_t * Lock, clockid_t Clock,
                     const timespec *Deadline),
                    (Lock, Clock, Deadline)) {
  return lockUntil(Lock, takeExclusive, Clock, Deadline,
                   "pthread_rwlock_clockwrlock");
}

} // namespace fencepost
