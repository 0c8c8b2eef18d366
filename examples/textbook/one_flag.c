// A single lock flag, tested in one step and set in the next.
//
// Both threads can pass the test before either sets the flag.

#include <fencepost.h>
#include <pthread.h>

static volatile int held;

static void lock(void) {
  while (held) {
  }
  held = 1;
}

static void unlock(void) { held = 0; }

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
  pthread_t first, second;
  pthread_create(&first, NULL, worker, NULL);
  pthread_create(&second, NULL, worker, NULL);
  pthread_join(first, NULL);
  pthread_join(second, NULL);
}
