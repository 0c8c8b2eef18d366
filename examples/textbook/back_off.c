// Backing off: a thread that meets a rival lowers its flag for a moment.
//
// That ends the deadlock of set_then_check.c, but two threads in step can lower
// and raise their flags for ever: a livelock.

#include <fencepost.h>
#include <pthread.h>
#include <stdint.h>

static volatile int want[2];

static void lock(int me) {
  want[me] = 1;
  while (want[1 - me]) {
    want[me] = 0;
    want[me] = 1;
  }
}

static void unlock(int me) { want[me] = 0; }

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
  pthread_t first, second;
  pthread_create(&first, NULL, worker, (void *)0);
  pthread_create(&second, NULL, worker, (void *)1);
  pthread_join(first, NULL);
  pthread_join(second, NULL);
}
