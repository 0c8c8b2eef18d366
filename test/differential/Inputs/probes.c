// Corners of the C library that the generators do not reach. No case states an
// answer: each prints what it sees, and a native run says what is right.

#include "../../libraries/Inputs/Cases.h"

#include <errno.h>
#include <limits.h>
#include <linux/futex.h>
#include <semaphore.h>
#include <stdatomic.h>
#include <stdint.h>
#include <stdio.h>
#include <sys/syscall.h>
#include <threads.h>
#include <time.h>
#include <unistd.h>

static const struct timespec Past = {1, 0}, Invalid = {0, -1},
                             Negative = {-1, 0};

static void show(long Value) { printf("%ld ", Value); }

/// For calls that return -1 and set errno.
static void showFailure(long Result) { show(Result < 0 ? -errno : Result); }

// Identities.

struct Identity {
  uintptr_t Self, Errno, Local, Kernel;
};
static struct Identity Seen[3];
static atomic_int Count;
static _Thread_local int Local;

static void identify(void) {
  Seen[Count++] = (struct Identity){pthread_self(), (uintptr_t)&errno,
                                    (uintptr_t)&Local, gettid()};
}

static void showWidth(void) {
  show(pthread_self() == (unsigned)pthread_self());
  show(pthread_self() % sizeof(void *));
}

// The main thread of a static binary has a narrow one.
CASE(widthOfThread, "") { join(spawn(showWidth)); }

CASE(identitiesOfLiveThreads, "") {
  together(identify, identify);
  show(Seen[0].Self == Seen[1].Self);
  show(Seen[0].Errno == Seen[1].Errno);
  show(Seen[0].Local == Seen[1].Local);
  show(Seen[0].Kernel == Seen[1].Kernel);
}

static void identifyInTurn(void) {
  join(spawn(identify));
  join(spawn(identify));
}

CASE(threadAfterJoin, "") {
  identifyInTurn();
  show(Seen[0].Self == Seen[1].Self);
}

CASE(errnoAfterJoin, "") {
  identifyInTurn();
  show(Seen[0].Errno == Seen[1].Errno);
}

CASE(threadLocalAfterJoin, "") {
  identifyInTurn();
  show(Seen[0].Local == Seen[1].Local);
}

CASE(handleAfterJoin, "") {
  pthread_t First = spawn(identify);
  join(First);
  pthread_t Second = spawn(identify);
  show(First == Second);
  join(Second);
}

static void startAnother(void) { join(spawn(identify)); }

CASE(threadAfterAnothersJoin, "") {
  join(spawn(startAnother));
  together(identify, startAnother);
  show(Seen[0].Self == Seen[1].Self || Seen[0].Self == Seen[2].Self);
}

CASE(threadAfterDetachedEnd, "") {
  pthread_detach(spawn(identify));
  while (!Count) {
  }
  usleep(2000);
  pthread_t Second = spawn(identify);
  join(Second);
  show(Seen[0].Self == Second);
}

static void showErrno(void) {
  show(errno);
  errno = EDOM;
}

CASE(errnoOfEachThread, "") {
  errno = ERANGE;
  join(spawn(showErrno));
  join(spawn(showErrno));
  show(errno);
}

CASE(blockAfterFree, "") {
  void *First = malloc(8);
  uintptr_t Address = (uintptr_t)First;
  free(First);
  show((uintptr_t)malloc(8) == Address);
}

// Error codes.

static void showMutexErrors(pthread_mutex_t *Mutex) {
  show(pthread_mutex_timedlock(Mutex, &Invalid));
  show(pthread_mutex_trylock(Mutex));
  show(pthread_mutex_timedlock(Mutex, &Past));
  show(pthread_mutex_timedlock(Mutex, &Negative));
  show(pthread_mutex_timedlock(Mutex, &Invalid));
  show(pthread_mutex_clocklock(Mutex, CLOCK_PROCESS_CPUTIME_ID, &Past));
}

CASE(normalMutexErrors, "") {
  showMutexErrors(&(pthread_mutex_t)PTHREAD_MUTEX_INITIALIZER);
}

CASE(checkedMutexErrors, "") {
  pthread_mutex_t Mutex = PTHREAD_ERRORCHECK_MUTEX_INITIALIZER_NP;
  pthread_cond_t Condition = PTHREAD_COND_INITIALIZER;
  show(pthread_mutex_unlock(&Mutex));
  show(pthread_cond_wait(&Condition, &Mutex));
  showMutexErrors(&Mutex);
}

CASE(recursiveMutexErrors, "") {
  pthread_mutex_t Mutex = PTHREAD_RECURSIVE_MUTEX_INITIALIZER_NP;
  show(pthread_mutex_unlock(&Mutex));
  showMutexErrors(&Mutex);
}

CASE(conditionErrors, "") {
  pthread_mutex_t Mutex = PTHREAD_MUTEX_INITIALIZER;
  pthread_cond_t Condition = PTHREAD_COND_INITIALIZER;
  pthread_mutex_lock(&Mutex);
  show(pthread_cond_timedwait(&Condition, &Mutex, &Past));
  show(pthread_cond_timedwait(&Condition, &Mutex, &Negative));
  show(pthread_cond_timedwait(&Condition, &Mutex, &Invalid));
  show(pthread_cond_clockwait(&Condition, &Mutex, CLOCK_PROCESS_CPUTIME_ID,
                              &Past));
}

CASE(readWriteErrors, "") {
  pthread_rwlock_t Lock = PTHREAD_RWLOCK_INITIALIZER;
  show(pthread_rwlock_timedrdlock(&Lock, &Invalid));
  show(pthread_rwlock_trywrlock(&Lock));
  show(pthread_rwlock_timedrdlock(&Lock, &Past));
  show(pthread_rwlock_timedwrlock(&Lock, &Past));
}

CASE(semaphoreErrors, "") {
  sem_t Tokens;
  showFailure(sem_init(&Tokens, 0, UINT_MAX));
  sem_init(&Tokens, 0, 1);
  showFailure(sem_timedwait(&Tokens, &Invalid));
  showFailure(sem_timedwait(&Tokens, &Past));
  showFailure(sem_timedwait(&Tokens, &Negative));
  showFailure(sem_clockwait(&Tokens, CLOCK_PROCESS_CPUTIME_ID, &Past));
}

static void showFutex(void *Word, int Command, int Value,
                      const struct timespec *Timeout) {
  showFailure(syscall(SYS_futex, Word, Command, Value, Timeout, NULL, 0));
}

CASE(futexErrors, "") {
  static int Word;
  showFutex(&Word, FUTEX_WAIT, 1, &Invalid);
  showFutex(&Word, FUTEX_WAIT, 0, &Negative);
  showFutex(&Word, FUTEX_WAIT_BITSET, 0, &Past);
  showFutex(&Word, FUTEX_WAKE, 0, NULL);
}

CASE(otherErrors, "") {
  pthread_barrier_t Barrier;
  show(pthread_barrier_init(&Barrier, NULL, 0));
  showFailure(nanosleep(&Invalid, NULL));
  show(clock_nanosleep(CLOCK_MONOTONIC, 0, &Invalid, NULL));
  show(thrd_sleep(&Invalid, NULL));
  show(pthread_join(pthread_self(), NULL));
}

// Waking.

static atomic_int Word;

static void sleepOnWord(void) {
  while (!Word)
    syscall(SYS_futex, &Word, FUTEX_WAIT_PRIVATE, 0, NULL);
}

/// The kernel wakes one waiter even when it is asked for none.
CASE(wakeOfNone, "") {
  pthread_t Waiter = spawn(sleepOnWord);
  usleep(2000);
  showFutex(&Word, FUTEX_WAKE_PRIVATE, 0, NULL);
  Word = 1;
  syscall(SYS_futex, &Word, FUTEX_WAKE_PRIVATE, 1);
  join(Waiter);
}

CASE(sharedWakeOfPrivateWait, "") {
  pthread_t Waiter = spawn(sleepOnWord);
  usleep(2000);
  Word = 1;
  syscall(SYS_futex, &Word, FUTEX_WAKE, 1);
  join(Waiter);
}

static pthread_mutex_t Twice = PTHREAD_RECURSIVE_MUTEX_INITIALIZER_NP;
static pthread_cond_t Changed = PTHREAD_COND_INITIALIZER;

static void signalWord(void) {
  pthread_mutex_lock(&Twice);
  Word = 1;
  pthread_cond_signal(&Changed);
  pthread_mutex_unlock(&Twice);
}

/// A wait gives up only one level of a recursive mutex.
CASE(waitUnderTwoLevels, "") {
  pthread_mutex_lock(&Twice);
  pthread_mutex_lock(&Twice);
  pthread_t Waker = spawn(signalWord);
  while (!Word)
    pthread_cond_wait(&Changed, &Twice);
  pthread_mutex_unlock(&Twice);
  pthread_mutex_unlock(&Twice);
  join(Waker);
}
