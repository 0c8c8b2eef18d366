// Strict alternation: the threads take turns.
//
// Only one can be inside, but a thread that stays in its non-critical section
// keeps its turn for ever, and the other starves.

#include <fencepost.h>
#include <pthread.h>
#include <stdint.h>

static volatile int turn;

static void lock(int me) {
  fencepost_doorway();
  while (turn != me) {
  }
}

static void unlock(int me) { turn = 1 - me; }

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
