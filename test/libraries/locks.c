// POSIX mutexes of each type, spin locks and read-write locks.
// RUN: %fencepost-cc -D_GNU_SOURCE %s -o %t && %cases %t

#include "Inputs/Cases.h"

#include <errno.h>
#include <time.h>

static pthread_mutex_t Mutex = PTHREAD_MUTEX_INITIALIZER;
static int Counter;

static void increment(void) {
  pthread_mutex_lock(&Mutex);
  ++Counter;
  pthread_mutex_unlock(&Mutex);
}

static void incrementUnlocked(void) { ++Counter; }

static void initWithType(int Type) {
  pthread_mutexattr_t Attributes;
  pthread_mutexattr_init(&Attributes);
  pthread_mutexattr_settype(&Attributes, Type);
  pthread_mutex_init(&Mutex, &Attributes);
  pthread_mutexattr_destroy(&Attributes);
}

static struct timespec inOneSecond(void) {
  struct timespec Time;
  clock_gettime(CLOCK_REALTIME, &Time);
  ++Time.tv_sec;
  return Time;
}

CASE(excludes, "verified") {
  together(increment, increment);
  assert(Counter == 2);
  pthread_mutex_destroy(&Mutex);
}

CASE(oneSideUnlocked, "data-race") { together(increment, incrementUnlocked); }

CASE(relock, "deadlock") {
  pthread_mutex_lock(&Mutex);
  increment();
}

static void unlock(void) { pthread_mutex_unlock(&Mutex); }

CASE(unlockFree, "misuse: this thread does not hold") { unlock(); }

CASE(unlockAnothers, "misuse: another thread holds") {
  pthread_mutex_lock(&Mutex);
  join(spawn(unlock));
}

CASE(destroyHeld, "misuse: is held") {
  pthread_mutex_lock(&Mutex);
  pthread_mutex_destroy(&Mutex);
}

CASE(lockDestroyed, "misuse: destroyed") {
  pthread_mutex_destroy(&Mutex);
  increment();
}

CASE(lockFreed, "memory-error: use after free") {
  pthread_mutex_t *Block = calloc(1, sizeof(*Block));
  free(Block);
  pthread_mutex_lock(Block);
}

static void initDefault(void) { pthread_mutex_init(&Mutex, NULL); }

CASE(initWhileInUse, "data-race") { together(increment, initDefault); }

static struct Shared {
  pthread_mutex_t Lock;
  int Users;
} *Object;

static void dropObject(void) {
  pthread_mutex_lock(&Object->Lock);
  int Left = --Object->Users;
  pthread_mutex_unlock(&Object->Lock);
  if (Left == 0) {
    pthread_mutex_destroy(&Object->Lock);
    free(Object);
  }
}

CASE(lastUserFrees, "verified") {
  Object = malloc(sizeof(*Object));
  pthread_mutex_init(&Object->Lock, NULL);
  Object->Users = 2;
  together(dropObject, dropObject);
}

static void incrementNested(void) {
  pthread_mutex_lock(&Mutex);
  increment();
  ++Counter;
  pthread_mutex_unlock(&Mutex);
}

static void strangerIsRejected(void) {
  assert(pthread_mutex_unlock(&Mutex) == EPERM);
}

CASE(recursive, "verified") {
  initWithType(PTHREAD_MUTEX_RECURSIVE);
  together(incrementNested, incrementNested);
  together(incrementNested, strangerIsRejected);
  assert(Counter == 6);
}

CASE(recursiveLeftHeld, "deadlock") {
  Mutex = (pthread_mutex_t)PTHREAD_RECURSIVE_MUTEX_INITIALIZER_NP;
  pthread_mutex_lock(&Mutex);
  increment();
  join(spawn(increment));
}

CASE(errorChecking, "verified") {
  initWithType(PTHREAD_MUTEX_ERRORCHECK);
  assert(pthread_mutex_lock(&Mutex) == 0);
  assert(pthread_mutex_lock(&Mutex) == EDEADLK);
  assert(pthread_mutex_trylock(&Mutex) == EBUSY);
  join(spawn(strangerIsRejected));
  assert(pthread_mutex_unlock(&Mutex) == 0);
  strangerIsRejected();
}

CASE(robust, "refused: a robust mutex") {
  pthread_mutexattr_t Attributes;
  pthread_mutexattr_init(&Attributes);
  pthread_mutexattr_setrobust(&Attributes, PTHREAD_MUTEX_ROBUST);
  pthread_mutex_init(&Mutex, &Attributes);
}

static void incrementByTrying(void) {
  while (pthread_mutex_trylock(&Mutex) == EBUSY) {
  }
  ++Counter;
  unlock();
}

CASE(tryUntilFree, "verified") {
  together(incrementByTrying, incrementByTrying);
  assert(Counter == 2);
}

static void tryOnce(void) {
  assert(pthread_mutex_trylock(&Mutex) == 0);
  unlock();
}

CASE(tryMayFail, "assertion") { together(increment, tryOnce); }

static void pollCounter(void) {
  for (int Seen = 0; !Seen;) {
    pthread_mutex_lock(&Mutex);
    Seen = Counter;
    unlock();
  }
}

CASE(polling, "verified") { together(pollCounter, increment); }
CASE(pollingInVain, "deadlock") { pollCounter(); }

static void lockInTime(void) {
  struct timespec Deadline = inOneSecond();
  assert(pthread_mutex_timedlock(&Mutex, &Deadline) == 0);
  unlock();
}

static void lockTooLate(void) {
  struct timespec Deadline = inOneSecond();
  assert(pthread_mutex_timedlock(&Mutex, &Deadline) == ETIMEDOUT);
  assert(time(NULL) >= Deadline.tv_sec);
  Deadline.tv_nsec = -1;
  assert(pthread_mutex_timedlock(&Mutex, &Deadline) == EINVAL);
}

CASE(timed, "verified") {
  lockInTime();
  pthread_mutex_lock(&Mutex);
  join(spawn(lockTooLate));
}

CASE(timedMayTimeOut, "assertion") { together(increment, lockInTime); }

static pthread_spinlock_t Spin;

static void incrementSpinning(void) {
  if (pthread_spin_trylock(&Spin) != 0)
    pthread_spin_lock(&Spin);
  ++Counter;
  pthread_spin_unlock(&Spin);
}

CASE(spinLock, "verified") {
  pthread_spin_init(&Spin, PTHREAD_PROCESS_PRIVATE);
  together(incrementSpinning, incrementSpinning);
  assert(Counter == 2);
  pthread_spin_destroy(&Spin);
}

// Zero is a free spin lock on AArch64, and a destroyed one on x86-64.
CASE(spinLockOnlyZeroed, "misuse: not initialised") {
#ifdef __aarch64__
  incrementSpinning();
  pthread_spin_destroy(&Spin);
#endif
  incrementSpinning();
}

CASE(spinUnlockFree, "misuse: does not hold") {
  pthread_spin_init(&Spin, PTHREAD_PROCESS_PRIVATE);
  pthread_spin_unlock(&Spin);
}

static pthread_rwlock_t Shared = PTHREAD_RWLOCK_INITIALIZER;

static void writeTwice(void) {
  pthread_rwlock_wrlock(&Shared);
  ++Counter;
  ++Counter;
  pthread_rwlock_unlock(&Shared);
}

static void readNested(void) {
  pthread_rwlock_rdlock(&Shared);
  pthread_rwlock_rdlock(&Shared);
  pthread_rwlock_unlock(&Shared);
  assert(Counter % 2 == 0);
  pthread_rwlock_unlock(&Shared);
}

static void writeAsReader(void) {
  pthread_rwlock_rdlock(&Shared);
  ++Counter;
  pthread_rwlock_unlock(&Shared);
}

CASE(readersAndWriter, "verified") {
  pthread_t Writer = spawn(writeTwice);
  together(readNested, readNested);
  join(Writer);
  pthread_rwlock_destroy(&Shared);
}

CASE(readersShare, "data-race") { together(writeAsReader, writeAsReader); }

CASE(nestedReadBehindPreferredWriter, "deadlock") {
  Shared = (pthread_rwlock_t)PTHREAD_RWLOCK_WRITER_NONRECURSIVE_INITIALIZER_NP;
  together(readNested, writeTwice);
}

CASE(upgrade, "deadlock") {
  pthread_rwlock_rdlock(&Shared);
  writeTwice();
}

CASE(readWriteErrors, "verified") {
  struct timespec Deadline = inOneSecond();
  assert(pthread_rwlock_tryrdlock(&Shared) == 0);
  assert(pthread_rwlock_trywrlock(&Shared) == EBUSY);
  assert(pthread_rwlock_timedwrlock(&Shared, &Deadline) == ETIMEDOUT);
  pthread_rwlock_unlock(&Shared);
  assert(pthread_rwlock_trywrlock(&Shared) == 0);
  assert(pthread_rwlock_rdlock(&Shared) == EDEADLK);
  assert(pthread_rwlock_tryrdlock(&Shared) == EBUSY);
}

static void unlockShared(void) { pthread_rwlock_unlock(&Shared); }

CASE(unlockAnothersRead, "misuse: does not hold") {
  pthread_rwlock_rdlock(&Shared);
  join(spawn(unlockShared));
}
