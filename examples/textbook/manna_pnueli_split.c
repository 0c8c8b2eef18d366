// Manna and Pnueli's algorithm with its first test and store as two steps.
//
// A thread can pick its sign from an old look at the other, who has entered
// since. The sign then lets it in too.

#include <fencepost.h>
#include <pthread.h>
#include <stdint.h>

static volatile int want[2]; // 0 if not interested, else 1 or -1.

static void lock(int me) {
  if (me == 0) {
    want[0] = want[1] == -1 ? -1 : 1;
    while (want[1] == want[0]) {
    }
  } else {
    want[1] = want[0] == -1 ? 1 : -1;
    while (want[0] == -want[1]) {
    }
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
