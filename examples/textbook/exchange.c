// Exchange: there is one token, and the thread that has it may enter.
//
// A thread swaps its empty hand with the shared cell until the token comes out.
// As with test-and-set, one thread may lose every time.

#include <fencepost.h>
#include <pthread.h>
#include <stdatomic.h>

#ifndef THREADS
#define THREADS 2
#endif

enum { EMPTY, TOKEN };

static atomic_int cell = TOKEN;

static void lock(void) {
  fencepost_doorway();
  int hand = EMPTY;
  while (hand == EMPTY)
    hand = atomic_exchange_explicit(&cell, hand, memory_order_acquire);
}

static void unlock(void) {
  atomic_exchange_explicit(&cell, TOKEN, memory_order_release);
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
