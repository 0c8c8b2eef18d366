// Peterson's lock for two threads, with the two fences that it needs.
//
// A thread says that it wants the lock, then lets the other go first. Whoever
// was last to give way waits.

#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdint.h>

#ifndef ROUNDS
#define ROUNDS 1
#endif

static atomic_int want[2], last;

static void lock(int me) {
  int other = 1 - me;
  atomic_store_explicit(&want[me], 1, memory_order_relaxed);
  // The flag is up before this thread gives way...
  atomic_thread_fence(memory_order_seq_cst);
  atomic_store_explicit(&last, me, memory_order_relaxed);
  // ...and both stores are visible before it looks at the other.
  atomic_thread_fence(memory_order_seq_cst);
  while (atomic_load_explicit(&want[other], memory_order_acquire) &&
         atomic_load_explicit(&last, memory_order_acquire) == me) {
  }
}

static void unlock(int me) {
  atomic_store_explicit(&want[me], 0, memory_order_release);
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
  pthread_t first, second;
  pthread_create(&first, NULL, worker, (void *)0);
  pthread_create(&second, NULL, worker, (void *)1);
  pthread_join(first, NULL);
  pthread_join(second, NULL);
  assert(counter == 2 * ROUNDS);
}
