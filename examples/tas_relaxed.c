// The test-and-set lock with relaxed orders. It works on x86 by luck.
//
// Only one thread at a time finds the lock free, but nothing keeps the critical
// section's accesses inside: the store that frees the lock may overtake the
// store to the counter. tas.c is the repair.

#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>

#ifndef THREADS
#define THREADS 2
#endif
#ifndef ROUNDS
#define ROUNDS 1
#endif

static atomic_int held;

static void lock(void) {
  while (atomic_exchange_explicit(&held, 1, memory_order_relaxed)) {
  }
}

static void unlock(void) {
  atomic_store_explicit(&held, 0, memory_order_relaxed);
}

static int counter;

static void *worker(void *arg) {
  for (int round = 0; round < ROUNDS; round++) {
    lock();
    counter++;
    unlock();
  }
  return NULL;
}

int main(void) {
  pthread_t threads[THREADS];
  for (int i = 0; i < THREADS; i++)
    pthread_create(&threads[i], NULL, worker, NULL);
  for (int i = 0; i < THREADS; i++)
    pthread_join(threads[i], NULL);
  assert(counter == THREADS * ROUNDS);
}
