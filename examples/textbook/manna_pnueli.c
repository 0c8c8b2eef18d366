// Manna and Pnueli's algorithm, whose first test and store are one step.
//
// Thread 0 waits while the two signs are equal, and thread 1 while they are
// opposite. The later thread picks the sign that makes itself wait.

#include <fencepost.h>
#include <pthread.h>
#include <stdint.h>

static volatile int want[2]; // 0 if not interested, else 1 or -1.

static void lock(int me) {
  if (me == 0) {
    fencepost_atomic_begin();
    want[0] = want[1] == -1 ? -1 : 1;
    fencepost_atomic_end();
    fencepost_doorway();
    while (want[1] == want[0]) {
    }
  } else {
    fencepost_atomic_begin();
    want[1] = want[0] == -1 ? 1 : -1;
    fencepost_atomic_end();
    fencepost_doorway();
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
