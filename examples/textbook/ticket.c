// The ticket lock: take the next ticket, and wait until it is served.
//
// Threads enter in the order of their tickets. The counters are bytes that wrap
// round, which is safe for up to 256 threads and keeps the states few.

#include <fencepost.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdint.h>

#ifndef THREADS
#define THREADS 2
#endif

static _Atomic uint8_t next, serving;

static void lock(void) {
  // Tickets wrap around. Were this relaxed, C would let a thread that has been
  // away read its own number from an earlier lap of `serving`.
  uint8_t mine = atomic_fetch_add_explicit(&next, 1, memory_order_acq_rel);
  fencepost_doorway();
  while (atomic_load_explicit(&serving, memory_order_acquire) != mine) {
  }
}

static void unlock(void) {
  uint8_t mine = atomic_load_explicit(&serving, memory_order_relaxed);
  atomic_store_explicit(&serving, mine + 1, memory_order_release);
}

static void *worker(void *arg) {
  for (;;) {
    fencepost_noncritical();
    lock();
    fencepost_enter(NULL);
    fencepost_leave(NULL);
    unlock();
  }
}

int main(void) {
  pthread_t threads[THREADS];
  for (int i = 0; i < THREADS; i++)
    pthread_create(&threads[i], NULL, worker, NULL);
  for (int i = 0; i < THREADS; i++)
    pthread_join(threads[i], NULL);
}
