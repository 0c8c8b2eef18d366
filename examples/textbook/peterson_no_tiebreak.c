// Peterson's algorithm as it is sometimes misprinted: `last` is never read.
//
// With nothing to break a tie, two threads that arrive together deadlock.

#include <fencepost.h>
#include <pthread.h>
#include <stdint.h>

static volatile int want[2], last;

static void lock(int me) {
  want[me] = 1;
  last = me;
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
