// Condition variables, semaphores, barriers and futexes.
// RUN: %fencepost-cc -D_GNU_SOURCE %s -o %t && %cases %t

#include "Inputs/Cases.h"

#include <errno.h>
#include <limits.h>
#include <linux/futex.h>
#include <semaphore.h>
#include <stdatomic.h>
#include <sys/syscall.h>
#include <unistd.h>

static pthread_mutex_t Mutex = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t Changed = PTHREAD_COND_INITIALIZER;
static const struct timespec Deadline = {.tv_sec = 2000000000};
static int Ready, Data;

static void awaitReady(void) {
  pthread_mutex_lock(&Mutex);
  while (!Ready)
    pthread_cond_wait(&Changed, &Mutex);
  pthread_mutex_unlock(&Mutex);
}

static void setReady(void) {
  pthread_mutex_lock(&Mutex);
  Ready = 1;
  pthread_mutex_unlock(&Mutex);
}

static void signalReady(void) {
  setReady();
  pthread_cond_signal(&Changed);
}

static void broadcastReady(void) {
  setReady();
  pthread_cond_broadcast(&Changed);
}

static void withTwo(void (*Waiter)(void), void (*Waker)(void)) {
  pthread_t First = spawn(Waiter);
  together(Waiter, Waker);
  join(First);
}

CASE(signalOne, "verified") { together(awaitReady, signalReady); }
CASE(neverSignalled, "deadlock") { together(awaitReady, setReady); }
CASE(broadcastToTwo, "verified") { withTwo(awaitReady, broadcastReady); }
CASE(signalToTwo, "deadlock") { withTwo(awaitReady, signalReady); }

static void awaitWithoutLoop(void) {
  pthread_mutex_lock(&Mutex);
  if (!Ready)
    pthread_cond_wait(&Changed, &Mutex);
  assert(Ready);
  pthread_mutex_unlock(&Mutex);
}

CASE(spuriousWaking, "assertion") { together(awaitWithoutLoop, signalReady); }

static void awaitWithTimeouts(void) {
  pthread_mutex_lock(&Mutex);
  while (!Ready)
    pthread_cond_timedwait(&Changed, &Mutex, &Deadline);
  pthread_mutex_unlock(&Mutex);
}

CASE(timeoutsReplaceSignal, "verified") {
  together(awaitWithTimeouts, setReady);
}

CASE(timeoutsInVain, "deadlock") {
  withTwo(awaitWithTimeouts, awaitWithTimeouts);
}

static void pollByYielding(void) {
  pthread_mutex_lock(&Mutex);
  while (!Ready) {
    pthread_mutex_unlock(&Mutex);
    pthread_mutex_lock(&Mutex);
  }
  pthread_mutex_unlock(&Mutex);
}

CASE(roundGivesUpLock, "verified") { withTwo(pollByYielding, setReady); }
CASE(roundsInVain, "deadlock") { together(pollByYielding, awaitWithTimeouts); }

static void awaitTwice(void) {
  pthread_mutex_lock(&Mutex);
  for (int Round = 0; Round < 2 && !Ready; ++Round)
    pthread_cond_wait(&Changed, &Mutex);
  assert(Ready);
  pthread_mutex_unlock(&Mutex);
}

CASE(spuriousTwice, "assertion") { together(awaitTwice, signalReady); }

static void awaitInTime(void) {
  pthread_mutex_lock(&Mutex);
  while (!Ready)
    assert(pthread_cond_timedwait(&Changed, &Mutex, &Deadline) != ETIMEDOUT);
  pthread_mutex_unlock(&Mutex);
}

CASE(waitMayTimeOut, "assertion") { together(awaitInTime, signalReady); }

CASE(waitWithoutMutex, "misuse: does not hold") {
  pthread_cond_wait(&Changed, &Mutex);
}

static void broadcastAndDestroy(void) {
  broadcastReady();
  pthread_cond_destroy(&Changed);
}

CASE(destroyAfterBroadcast, "verified") {
  together(awaitReady, broadcastAndDestroy);
}

static void destroyWithoutWaking(void) {
  setReady();
  pthread_cond_destroy(&Changed);
}

CASE(destroyUnderWaiter, "misuse: that a thread waits for") {
  together(awaitReady, destroyWithoutWaking);
}

static atomic_int Left, Right;
static int SawRight, SawLeft;

static void storeSignalLoad(void) {
  atomic_store_explicit(&Left, 1, memory_order_relaxed);
  pthread_cond_signal(&Changed);
  SawRight = atomic_load_explicit(&Right, memory_order_relaxed);
}

static void storeLoad(void) {
  Right = 1;
  SawLeft = Left;
}

CASE(signalIsNoFence, "assertion") {
  together(storeSignalLoad, storeLoad);
  assert(SawLeft || SawRight);
}

enum { Capacity = 1, Items = 2 };
static pthread_cond_t HasRoom = PTHREAD_COND_INITIALIZER;
static int Stored;

static void produce(void) {
  pthread_mutex_lock(&Mutex);
  while (Stored == Capacity)
    pthread_cond_wait(&HasRoom, &Mutex);
  ++Stored;
  pthread_cond_signal(&Changed);
  pthread_mutex_unlock(&Mutex);
}

static void consumeAll(void) {
  for (int Item = 0; Item < Items; ++Item) {
    pthread_mutex_lock(&Mutex);
    while (Stored == 0)
      pthread_cond_wait(&Changed, &Mutex);
    --Stored;
    pthread_cond_signal(&HasRoom);
    pthread_mutex_unlock(&Mutex);
  }
}

CASE(boundedBuffer, "verified") {
  withTwo(produce, consumeAll);
  assert(Stored == 0);
}

static sem_t Tokens;

static void incrementWithToken(void) {
  sem_wait(&Tokens);
  ++Data;
  sem_post(&Tokens);
}

CASE(oneToken, "verified") {
  sem_init(&Tokens, 0, 1);
  withTwo(incrementWithToken, incrementWithToken);
  assert(Data == 3);
}

CASE(twoTokens, "data-race") {
  sem_init(&Tokens, 0, 2);
  together(incrementWithToken, incrementWithToken);
}

CASE(noToken, "deadlock") {
  sem_init(&Tokens, 0, 0);
  incrementWithToken();
}

static void post(void) { sem_post(&Tokens); }

static void takeAndDestroy(void) {
  sem_wait(&Tokens);
  sem_destroy(&Tokens);
}

CASE(destroyAfterWait, "verified") {
  sem_init(&Tokens, 0, 0);
  together(post, takeAndDestroy);
}

CASE(postDestroyed, "misuse: destroyed semaphore") {
  sem_init(&Tokens, 0, 1);
  takeAndDestroy();
  post();
}

CASE(semaphoreErrors, "verified") {
  int Count = -1;
  sem_init(&Tokens, 0, 0);
  assert(sem_trywait(&Tokens) == -1 && errno == EAGAIN);
  assert(sem_timedwait(&Tokens, &Deadline) == -1 && errno == ETIMEDOUT);
  sem_init(&Tokens, 0, SEM_VALUE_MAX);
  assert(sem_post(&Tokens) == -1 && errno == EOVERFLOW);
  assert(sem_getvalue(&Tokens, &Count) == 0 && Count == SEM_VALUE_MAX);
}

static pthread_barrier_t Barrier;
static atomic_int Serials;

static void pass(void) {
  if (pthread_barrier_wait(&Barrier) == PTHREAD_BARRIER_SERIAL_THREAD)
    atomic_fetch_add_explicit(&Serials, 1, memory_order_relaxed);
}

static void writeReadInPhases(void) {
  Data = 1;
  pass();
  pass();
  assert(Data == 2);
}

static void updateBetweenPhases(void) {
  pass();
  ++Data;
  pass();
  pthread_barrier_destroy(&Barrier);
}

CASE(phases, "verified") {
  pthread_barrier_init(&Barrier, NULL, 2);
  together(writeReadInPhases, updateBetweenPhases);
  assert(Serials == 2);
}

static void passAndWrite(void) {
  pass();
  ++Data;
}

CASE(samePhase, "data-race") {
  pthread_barrier_init(&Barrier, NULL, 2);
  together(passAndWrite, passAndWrite);
}

CASE(tooFewArrive, "deadlock") {
  pthread_barrier_init(&Barrier, NULL, 3);
  together(pass, pass);
}

static atomic_int Word;

static long futex(int Command, int Argument, const struct timespec *Timeout,
                  unsigned Bitset) {
  return syscall(SYS_futex, &Word, Command | FUTEX_PRIVATE_FLAG, Argument,
                 Timeout, NULL, Bitset);
}

static void awaitWord(void) {
  while (!atomic_load_explicit(&Word, memory_order_relaxed))
    futex(FUTEX_WAIT_BITSET, 0, NULL, 1);
}

static void setAndWake(int Count, unsigned Bitset) {
  atomic_store_explicit(&Word, 1, memory_order_relaxed);
  assert(futex(FUTEX_WAKE_BITSET, Count, NULL, Bitset) <= Count);
}

static void wakeOne(void) { setAndWake(1, FUTEX_BITSET_MATCH_ANY); }
static void wakeAll(void) { setAndWake(INT_MAX, 3); }
static void wakeOtherBits(void) { setAndWake(INT_MAX, 2); }

static void wakeThenSet(void) {
  futex(FUTEX_WAKE, 1, NULL, 0);
  Word = 1;
}

CASE(futexWakesOne, "verified") { together(awaitWord, wakeOne); }
CASE(futexWakesAll, "verified") { withTwo(awaitWord, wakeAll); }
CASE(futexWakesTooFew, "deadlock") { withTwo(awaitWord, wakeOne); }
CASE(futexWakesOtherBits, "deadlock") { together(awaitWord, wakeOtherBits); }
CASE(futexWakesTooSoon, "deadlock") { together(awaitWord, wakeThenSet); }

static void awaitWordWithTimeouts(void) {
  const struct timespec Timeout = {.tv_nsec = 1000};
  while (!Word)
    futex(FUTEX_WAIT, 0, &Timeout, 0);
}

CASE(futexTimesOut, "verified") {
  together(awaitWordWithTimeouts, wakeThenSet);
}

CASE(futexErrors, "verified") {
  assert(futex(FUTEX_WAIT, 1, NULL, 0) == 0 || errno == EAGAIN);
  assert(futex(FUTEX_WAIT, 0, &Deadline, 0) == 0 || errno == ETIMEDOUT);
  assert(futex(FUTEX_WAKE_BITSET, 1, NULL, 0) == -1 && errno == EINVAL);
  assert(futex(FUTEX_WAKE, 1, NULL, 0) == 0);
}

CASE(futexWakesSpuriously, "assertion") {
  assert(futex(FUTEX_WAIT, 0, &Deadline, 0) == -1);
}

CASE(futexRequeue, "refused: futex operation 3") {
  futex(FUTEX_REQUEUE, 1, NULL, 0);
}
