// Test-and-set: one indivisible step reads the flag and raises it.
//
// Some thread always gets in, but one may lose every time.

#include <fencepost.h>
#include <pthread.h>
#include <stdatomic.h>

#ifndef THREADS
#define THREADS 2
#endif

static atomic_flag held = ATOMIC_FLAG_INIT;

static void lock(void) {
  fencepost_doorway();
  while (atomic_flag_test_and_set_explicit(&held, memory_order_acquire)) {
  }
}

static void unlock(void) {
  atomic_flag_clear_explicit(&held, memory_order_release);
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
