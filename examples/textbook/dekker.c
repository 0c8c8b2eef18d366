// Dekker's algorithm: backing off, with a turn to say who gives way.
//
// No thread starves. But while a slow thread has its flag down, the other can
// enter any number of times.

#include <fencepost.h>
#include <pthread.h>
#include <stdint.h>

static volatile int want[2], turn;

static void lock(int me) {
  want[me] = 1;
  fencepost_doorway();
  while (want[1 - me]) {
    if (turn != me) {
      want[me] = 0;
      while (turn != me) {
      }
      want[me] = 1;
    }
  }
}

static void unlock(int me) {
  turn = 1 - me;
  want[me] = 0;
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
  pthread_t first, second;
  pthread_create(&first, NULL, worker, (void *)0);
  pthread_create(&second, NULL, worker, (void *)1);
  pthread_join(first, NULL);
  pthread_join(second, NULL);
}
