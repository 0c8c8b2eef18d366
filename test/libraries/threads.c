// The lives of threads and of the process, once, keys and <threads.h>.
// RUN: %fencepost-cc -D_GNU_SOURCE %s -o %t && %cases %t
// RUN: %fencepost-cc -D_GNU_SOURCE -O2 -fexceptions %s -o %t
// RUN: %cases %t exitRunsCleanups

#include "Inputs/Cases.h"

#include <errno.h>
#include <stdatomic.h>
#include <stdio.h>
#include <threads.h>
#include <unistd.h>

static int Data;
static atomic_int Count;

static void nothing(void) {}
static void writeData(void) { ++Data; }
static void *echo(void *Argument) { return Argument; }

CASE(result, "verified") {
  pthread_t Thread;
  void *Result = NULL;
  pthread_create(&Thread, NULL, echo, &Data);
  pthread_join(Thread, &Result);
  assert(Result == &Data);
  assert(!pthread_equal(Thread, pthread_self()));
  assert(pthread_join(pthread_self(), NULL) == EDEADLK);
  assert(gettid() == getpid());
}

CASE(joinTwice, "misuse: already joined") {
  pthread_t Thread = spawn(nothing);
  join(Thread);
  join(Thread);
}

CASE(joinDetached, "misuse: already detached") {
  pthread_attr_t Attributes;
  pthread_t Thread;
  pthread_attr_init(&Attributes);
  pthread_attr_setdetachstate(&Attributes, PTHREAD_CREATE_DETACHED);
  pthread_create(&Thread, &Attributes, echo, NULL);
  pthread_attr_destroy(&Attributes);
  join(Thread);
}

static void detachSelf(void) { pthread_detach(pthread_self()); }

CASE(joinWhileDetaching, "misuse: already") { join(spawn(detachSelf)); }
CASE(joinNothing, "misuse: names no thread") { join(0); }

static void failLater(void) { assert(Count == 0); }

CASE(detachedOutlivesMain, "assertion") {
  pthread_detach(spawn(failLater));
  Count = 1;
}

static void setErrno(void) { errno = EINTR; }

CASE(errnoIsPerThread, "verified") {
  errno = EPERM;
  join(spawn(setErrno));
  assert(errno == EPERM);
}

static void say(void *Text) { fputs(Text, stdout); }

static void exitUnderCleanup(void) {
  pthread_cleanup_push(say, "inner ");
  pthread_exit(&Data);
  pthread_cleanup_pop(0);
}

static void *exitDeep(void *Unused) {
  pthread_cleanup_push(say, "outer ");
  pthread_cleanup_push(say, "dropped ");
  pthread_cleanup_pop(0);
  exitUnderCleanup();
  pthread_cleanup_pop(0);
  return NULL;
}

CASE(exitRunsCleanups, "prints: inner outer joined") {
  pthread_t Thread;
  void *Result = NULL;
  pthread_create(&Thread, NULL, exitDeep, NULL);
  pthread_join(Thread, &Result);
  assert(Result == &Data);
  say("joined");
}

static pthread_t Main;

static void joinMain(void) {
  join(Main);
  say(Data ? "after main" : "too soon");
}

CASE(mainExitsAlone, "prints: after main") {
  Main = pthread_self();
  spawn(joinMain);
  Data = 1;
  pthread_exit(NULL);
}

static int Farewell;
static void sayFirst(void) { say("first "); }
static void saySecond(void) { say("second "); }

__attribute__((destructor)) static void sayLast(void) {
  if (Farewell)
    say("last");
}

CASE(exitHandlers, "prints: second first last") {
  Farewell = 1;
  atexit(sayFirst);
  atexit(saySecond);
  exit(0);
}

CASE(quickExit, "prints: second ") {
  Farewell = 1;
  atexit(sayFirst);
  at_quick_exit(saySecond);
  quick_exit(0);
}

CASE(handlerMeetsRunningThread, "data-race") {
  atexit(writeData);
  spawn(writeData);
}

CASE(aborts, "crash: abort") { abort(); }
CASE(asserts, "assertion: Data == 42") { assert(Data == 42); }

static pthread_once_t Once = PTHREAD_ONCE_INIT;

static void useOnce(void) {
  pthread_once(&Once, writeData);
  assert(Data == 1);
}

CASE(once, "verified") { together(useOnce, useOnce); }

static void reenterOnce(void) { pthread_once(&Once, reenterOnce); }

CASE(onceNeedsItself, "deadlock") { reenterOnce(); }

static pthread_key_t Key;

static void countAndRenew(void *Value) {
  assert(!pthread_getspecific(Key));
  ++Count;
  pthread_setspecific(Key, Value);
}

static void useKey(void) {
  assert(!pthread_getspecific(Key));
  void *Block = malloc(1);
  pthread_setspecific(Key, Block);
  assert(pthread_getspecific(Key) == Block);
}

CASE(keyFreesItsData, "verified") {
  pthread_key_create(&Key, free);
  together(useKey, useKey);
}

CASE(keyDestructorRepeats, "verified") {
  pthread_key_create(&Key, countAndRenew);
  join(spawn(useKey));
  assert(Count == TSS_DTOR_ITERATIONS);
}

CASE(deletedKey, "misuse: deleted") {
  pthread_key_create(&Key, NULL);
  pthread_key_delete(Key);
  useKey();
}

static mtx_t Mutex;
static cnd_t Changed;
static tss_t Slot;
static once_flag Flag = ONCE_FLAG_INIT;
static int Ready;

static int announce(void *Signals) {
  call_once(&Flag, writeData);
  tss_set(Slot, &Ready);
  mtx_lock(&Mutex);
  *(int *)tss_get(Slot) = 1;
  mtx_unlock(&Mutex);
  if (Signals)
    cnd_signal(&Changed);
  thrd_yield();
  thrd_exit(-7);
}

static void awaitAnnouncement(void *Signals) {
  thrd_t Thread;
  int Result = 0;
  mtx_init(&Mutex, mtx_timed);
  cnd_init(&Changed);
  tss_create(&Slot, NULL);
  assert(thrd_create(&Thread, announce, Signals) == thrd_success);
  call_once(&Flag, writeData);
  mtx_lock(&Mutex);
  while (!Ready)
    cnd_wait(&Changed, &Mutex);
  assert(mtx_trylock(&Mutex) == thrd_busy);
  mtx_unlock(&Mutex);
  thrd_join(Thread, &Result);
  assert(Result == -7 && Data == 1 && !thrd_equal(Thread, thrd_current()));
  cnd_destroy(&Changed);
  mtx_destroy(&Mutex);
}

CASE(c11, "verified") { awaitAnnouncement(&Ready); }
CASE(c11WithoutSignal, "deadlock") { awaitAnnouncement(NULL); }

CASE(c11UnlockFree, "misuse: mtx_unlock") {
  mtx_init(&Mutex, mtx_recursive);
  mtx_unlock(&Mutex);
}
