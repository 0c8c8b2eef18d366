// Test-and-set with bounded waiting, whose hand-over is relaxed.
//
// The lock word has its acquire and release, but a waiter that is handed the
// lock need not touch that word again, and may miss what the last holder wrote.
// tas_bounded.c is the repair.

#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdint.h>

#ifndef THREADS
#define THREADS 3
#endif
#ifndef ROUNDS
#define ROUNDS 1
#endif

static atomic_int waiting[THREADS], held;

static void lock(int me) {
  atomic_store_explicit(&waiting[me], 1, memory_order_relaxed);
  while (atomic_load_explicit(&waiting[me], memory_order_relaxed) &&
         atomic_exchange_explicit(&held, 1, memory_order_acquire)) {
  }
  atomic_store_explicit(&waiting[me], 0, memory_order_relaxed);
}

static void unlock(int me) {
  for (int i = 1; i < THREADS; i++) {
    int next = (me + i) % THREADS;
    if (atomic_load_explicit(&waiting[next], memory_order_relaxed)) {
      // The lock stays held, and passes straight to this waiter.
      atomic_store_explicit(&waiting[next], 0, memory_order_relaxed);
      return;
    }
  }
  atomic_store_explicit(&held, 0, memory_order_release);
}

static int counter;

static void *worker(void *arg) {
  int me = (int)(intptr_t)arg;
  for (int round = 0; round < ROUNDS; round++) {
    lock(me);
    counter++;
    unlock(me);
  }
  return NULL;
}

int main(void) {
  pthread_t threads[THREADS];
  for (intptr_t i = 0; i < THREADS; i++)
    pthread_create(&threads[i], NULL, worker, (void *)i);
  for (int i = 0; i < THREADS; i++)
    pthread_join(threads[i], NULL);
  assert(counter == THREADS * ROUNDS);
}
