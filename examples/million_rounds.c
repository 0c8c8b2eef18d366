// Peterson's lock under the usual test: two threads, a million rounds each, and
// a check of the total at the end. It lacks a fence, and is broken on x86.
//
// No search can exhaust a million rounds, but the failure needs only one. For a
// proof of the repaired lock, build with -DROUNDS=3.

#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdint.h>

#ifndef ROUNDS
#define ROUNDS 1000000
#endif

static atomic_int want[2], last;

static void lock(int me) {
  int other = 1 - me;
  atomic_store_explicit(&want[me], 1, memory_order_relaxed);
  atomic_store_explicit(&last, me, memory_order_relaxed);
  while (atomic_load_explicit(&want[other], memory_order_acquire) &&
         atomic_load_explicit(&last, memory_order_acquire) == me) {
  }
}

static void unlock(int me) {
  atomic_store_explicit(&want[me], 0, memory_order_release);
}

static long counter;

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
  pthread_t first, second;
  pthread_create(&first, NULL, worker, (void *)0);
  pthread_create(&second, NULL, worker, (void *)1);
  pthread_join(first, NULL);
  pthread_join(second, NULL);
  assert(counter == 2L * ROUNDS);
}
