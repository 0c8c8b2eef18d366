// A flag for each thread: raise one's own, then wait until the other's is down.
//
// If both raise their flags at once, neither ever lowers it: a deadlock.

#include <fencepost.h>
#include <pthread.h>
#include <stdint.h>

static volatile int want[2];

static void lock(int me) {
  want[me] = 1;
  while (want[1 - me]) {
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
