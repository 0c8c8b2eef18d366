// Load-linked and store-conditional: test-and-set from two instructions.
//
// The store fails if anyone has written the cell since the load, and now and
// then for no reason. One thread may lose every time.

#include <fencepost.h>
#include <pthread.h>
#include <stdatomic.h>

#ifndef THREADS
#define THREADS 2
#endif

static int held;

static void lock(void) {
  fencepost_doorway();
  while (fencepost_load_linked(&held, memory_order_acquire) != 0 ||
         !fencepost_store_conditional(&held, 1, memory_order_relaxed)) {
  }
}

static void unlock(void) { __atomic_store_n(&held, 0, __ATOMIC_RELEASE); }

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
