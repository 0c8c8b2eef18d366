// Doran and Thomas's form of Dekker's algorithm, with no nested loop.
//
// A thread gives way at most once. After that it has the turn, and only waits
// for the other's flag to fall.

#include <fencepost.h>
#include <pthread.h>
#include <stdint.h>

static volatile int want[2], turn;

static void lock(int me) {
  want[me] = 1;
  fencepost_doorway();
  if (!want[1 - me])
    return;
  if (turn != me) {
    want[me] = 0;
    while (turn != me) {
    }
    want[me] = 1;
  }
  while (want[1 - me]) {
  }
}

static void unlock(int me) {
  want[me] = 0;
  turn = 1 - me;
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
