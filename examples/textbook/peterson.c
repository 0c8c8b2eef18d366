// Peterson's algorithm: if both want the lock, the last to say so waits.
//
// No thread starves, and none is overtaken more than once.

#include <fencepost.h>
#include <pthread.h>
#include <stdint.h>

static volatile int want[2], last;

static void lock(int me) {
  want[me] = 1;
  last = me;
  fencepost_doorway();
  while (want[1 - me] && last == me) {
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
