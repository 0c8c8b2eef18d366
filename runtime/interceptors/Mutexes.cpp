// POSIX mutexes and spin locks.
//
// A mutex's first word is zero when it is free. Otherwise its low byte names
// the owner and the rest counts further locks by that owner. The type is where
// the C library's static initialisers put it.

#include "interceptors/Mutexes.h"

#include "interceptors/Attempts.h"
#include "interceptors/Interceptor.h"

namespace fencepost {
namespace {

constexpr Value OwnerMask = 0xff;
constexpr Value OneLevel = 0x100;
constexpr int DestroyedMutex = -1;

enum LockMode : Value { Reenters = 1, ChecksOwner = 2, GivesUp = 4 };

int *wordOf(pthread_mutex_t *Mutex) { return &Mutex->__data.__lock; }

int typeOf(pthread_mutex_t *Mutex, const char *Call) {
  int Type = load(&Mutex->__data.__kind);
  if (Type == DestroyedMutex)
    fail(FailureKind::Misuse, "%s on a destroyed mutex", Call);
  if (Type < 0 || Type > PTHREAD_MUTEX_ADAPTIVE_NP)
    fail(FailureKind::Misuse, "%s on a mutex that was not initialised", Call);
  return Type;
}

Effect take(const Operation &Op, Value Old, unsigned) {
  if (Old == 0)
    return writes(Op.A);
  bool Owned = (Old & OwnerMask) == Op.A;
  if (Owned && (Op.B & Reenters))
    return writesUnfenced(Old + OneLevel);
  if (Owned && (Op.B & ChecksOwner))
    return reads();
  return Op.B & GivesUp ? givingUp(reads()) : sleeps();
}

Effect giveBack(const Operation &Op, Value Old, unsigned) {
  if ((Old & OwnerMask) != Op.A)
    return reads();
  return Old >= OneLevel ? writesUnfenced(Old - OneLevel) : writes(0);
}

bool reportsErrors(int Type) {
  return Type == PTHREAD_MUTEX_RECURSIVE || Type == PTHREAD_MUTEX_ERRORCHECK;
}

Answer tryUnlock(pthread_mutex_t *Mutex, const char *Call) {
  Answer Got = perform(
      unlocking(updateOf(wordOf(Mutex), Order::Release, giveBack, ownerCode())),
      Call);
  if (Got.Wrote)
    release(addressOf(Mutex));
  return Got;
}

[[noreturn]] void failUnlock(const char *What, bool Held, const char *Call) {
  fail(FailureKind::Misuse, "%s on a %s that %s", Call, What,
       Held ? "another thread holds" : "this thread does not hold");
}

// Where the C library's free value is not zero, a spin lock that is merely
// zeroed cannot be taken.
constexpr Value SpinFree = platform::FreeSpinLock;
constexpr Value SpinDestroyed = SpinFree ^ 1;

Value spinOwner() { return ownerCode() * OneLevel; }

Effect takeSpinLock(const Operation &Op, Value Old, unsigned) {
  if (Old == SpinFree)
    return writes(Op.A);
  if (Old == SpinDestroyed)
    return reads();
  return Op.B & GivesUp ? givingUp(reads()) : sleeps();
}

Value checkSpinLock(Value Word, const char *Call) {
  if (Word == SpinDestroyed)
    fail(FailureKind::Misuse,
         "%s on a spin lock that was destroyed or not initialised", Call);
  return Word;
}

int lockSpinLock(int *Lock, Value Mode, const char *Call) {
  Answer Got = perform(
      locking(updateOf(Lock, Order::Acquire, takeSpinLock, spinOwner(), Mode)),
      Call);
  checkSpinLock(Got.Old, Call);
  if (!Got.Wrote)
    return EBUSY;
  hold(addressOf(Lock));
  return 0;
}

} // namespace

int initMutex(pthread_mutex_t *Mutex, int Type) {
  fillPlain(Mutex, 0, sizeof(*Mutex));
  store(&Mutex->__data.__kind, Type);
  return 0;
}

int destroyMutex(pthread_mutex_t *Mutex, const char *Call) {
  typeOf(Mutex, Call);
  if (loadAtomic(wordOf(Mutex), Order::Relaxed, Call))
    fail(FailureKind::Misuse, "%s on a mutex that is held", Call);
  store(&Mutex->__data.__kind, DestroyedMutex);
  return 0;
}

int lockMutex(pthread_mutex_t *Mutex, Patience Wait, const char *Call) {
  int Type = typeOf(Mutex, Call);
  Value Mode = 0;
  if (Type == PTHREAD_MUTEX_RECURSIVE)
    Mode = Reenters;
  if (Type == PTHREAD_MUTEX_ERRORCHECK)
    Mode = ChecksOwner;
  if (Wait.mayGiveUp())
    Mode |= GivesUp;
  noteAttempt(addressOf(Mutex), Wait);
  Answer Got = perform(
      locking(updateOf(wordOf(Mutex), Order::Acquire, take, ownerCode(), Mode)),
      Call);
  if (Got.Wrote) {
    hold(addressOf(Mutex));
    return 0;
  }
  if ((Got.Old & OwnerMask) != ownerCode())
    return failAttempt(Wait, Obstacle::Other);
  return failAttempt(Wait,
                     Mode & ChecksOwner ? Obstacle::KnownSelf : Obstacle::Self);
}

int unlockMutex(pthread_mutex_t *Mutex, const char *Call) {
  Answer Got = tryUnlock(Mutex, Call);
  if (!Got.Wrote)
    failUnlock("mutex", Got.Old != 0, Call);
  return 0;
}

bool rejectsUnlock(pthread_mutex_t *Mutex, const char *Call) {
  return reportsErrors(typeOf(Mutex, Call)) &&
         (loadAtomic(wordOf(Mutex), Order::Relaxed, Call) & OwnerMask) !=
             ownerCode();
}

FENCEPOST_INTERPOSE(int, pthread_mutex_init,
                    (pthread_mutex_t * Mutex,
                     const pthread_mutexattr_t *Attributes),
                    (Mutex, Attributes)) {
  int Type = PTHREAD_MUTEX_DEFAULT;
  if (Attributes) {
    pthread_mutexattr_t Copy = load(Attributes);
    int Robustness = 0;
    pthread_mutexattr_gettype(&Copy, &Type);
    pthread_mutexattr_getrobust(&Copy, &Robustness);
    if (Robustness == PTHREAD_MUTEX_ROBUST)
      refuse("a robust mutex");
  }
  return initMutex(Mutex, Type);
}

FENCEPOST_INTERPOSE(int, pthread_mutex_destroy, (pthread_mutex_t * Mutex),
                    (Mutex)) {
  return destroyMutex(Mutex, "pthread_mutex_destroy");
}

FENCEPOST_INTERPOSE(int, pthread_mutex_lock, (pthread_mutex_t * Mutex),
                    (Mutex)) {
  return lockMutex(Mutex, Patience::forever(), "pthread_mutex_lock");
}

FENCEPOST_INTERPOSE(int, pthread_mutex_trylock, (pthread_mutex_t * Mutex),
                    (Mutex)) {
  return lockMutex(Mutex, Patience::none(), "pthread_mutex_trylock");
}

FENCEPOST_INTERPOSE(int, pthread_mutex_timedlock,
                    (pthread_mutex_t * Mutex, const timespec *Deadline),
                    (Mutex, Deadline)) {
  return lockMutex(Mutex, Patience::until(CLOCK_REALTIME, Deadline),
                   "pthread_mutex_timedlock");
}

FENCEPOST_INTERPOSE(int, pthread_mutex_clocklock,
                    (pthread_mutex_t * Mutex, clockid_t Clock,
                     const timespec *Deadline),
                    (Mutex, Clock, Deadline)) {
  if (!canWaitOn(Clock))
    return EINVAL;
  return lockMutex(Mutex, Patience::until(Clock, Deadline),
                   "pthread_mutex_clocklock");
}

FENCEPOST_INTERPOSE(int, pthread_mutex_unlock, (pthread_mutex_t * Mutex),
                    (Mutex)) {
  const char *Call = "pthread_mutex_unlock";
  Answer Got = tryUnlock(Mutex, Call);
  if (Got.Wrote)
    return 0;
  if (!reportsErrors(typeOf(Mutex, Call)))
    failUnlock("mutex", Got.Old != 0, Call);
  return EPERM;
}

/// Stands for pthread_mutex_unlock in the C++ library, where an unlock by a
/// thread that does not hold the mutex is undefined, and its error is dropped.
int __fencepost_unlock_owned(void *Object) {
  auto *Mutex = static_cast<pthread_mutex_t *>(Object);
  return inProgram() ? unlockMutex(Mutex, "pthread_mutex_unlock")
                     : entry_pthread_mutex_unlock(Mutex);
}

FENCEPOST_INTERPOSE(int, pthread_spin_init, (int *Lock, int Shared),
                    (Lock, Shared)) {
  store(Lock, SpinFree);
  return 0;
}

FENCEPOST_INTERPOSE(int, pthread_spin_destroy, (int *Lock), (Lock)) {
  const char *Call = "pthread_spin_destroy";
  if (checkSpinLock(loadAtomic(Lock, Order::Relaxed, Call), Call) != SpinFree)
    fail(FailureKind::Misuse, "%s on a spin lock that is held", Call);
  store(Lock, SpinDestroyed);
  return 0;
}

FENCEPOST_INTERPOSE(int, pthread_spin_lock, (int *Lock), (Lock)) {
  return lockSpinLock(Lock, 0, "pthread_spin_lock");
}

FENCEPOST_INTERPOSE(int, pthread_spin_trylock, (int *Lock), (Lock)) {
  notePolled(addressOf(Lock));
  return lockSpinLock(Lock, GivesUp, "pthread_spin_trylock");
}

// The unlock is a store, as in the C library, so it drains no store buffer.
FENCEPOST_INTERPOSE(int, pthread_spin_unlock, (int *Lock), (Lock)) {
  const char *Call = "pthread_spin_unlock";
  Value Word = checkSpinLock(loadAtomic(Lock, Order::Relaxed, Call), Call);
  if (Word != spinOwner())
    failUnlock("spin lock", Word != SpinFree, Call);
  perform(quiet({.Kind = OpKind::Store,
                 .Ordering = Order::Release,
                 .Size = sizeof(*Lock),
                 .Cell = addressOf(Lock),
                 .A = SpinFree}),
          Call);
  release(addressOf(Lock));
  return 0;
}

} // namespace fencepost
