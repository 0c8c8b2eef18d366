// Test-and-set with bounded waiting.
//
// The holder hands the lock to the next waiter in cyclic order, so each other
// thread overtakes a waiter at most once.

#include <fencepost.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdint.h>

#ifndef THREADS
#define THREADS 3
#endif

static atomic_int waiting[THREADS], held;

static void lock(int me) {
  atomic_store_explicit(&waiting[me], 1, memory_order_relaxed);
  fencepost_doorway();
  while (atomic_load_explicit(&waiting[me], memory_order_acquire) &&
         atomic_exchange_explicit(&held, 1, memory_order_acquire)) {
  }
  atomic_store_explicit(&waiting[me], 0, memory_order_relaxed);
}

static void unlock(int me) {
  for (int i = 1; i < THREADS; i++) {
    int next = (me + i) % THREADS;
    if (atomic_load_explicit(&waiting[next], memory_order_relaxed)) {
      // The lock stays held, and passes straight to this waiter.
      atomic_store_explicit(&waiting[next], 0, memory_order_release);
      return;
    }
  }
  atomic_store_explicit(&held, 0, memory_order_release);
}

static void *worker(void *arg) {
  int me = (int)(intptr_t)arg;
  for (;;) {
    fencepost_noncritical();
    lock(me);
    fencepost_enter(NULL);
    fencepost_leave(NULL);
    unlock(me);
  }
}

int main(void) {
  pthread_t threads[THREADS];
  for (intptr_t i = 0; i < THREADS; i++)
    pthread_create(&threads[i], NULL, worker, (void *)i);
  for (int i = 0; i < THREADS; i++)
    pthread_join(threads[i], NULL);
}
