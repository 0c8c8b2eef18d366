// The filter lock: Peterson's algorithm for any number of threads.
//
// Each level holds back the last thread to reach it, so one comes out at the
// top. No thread starves, but a slow one can be overtaken any number of times.

#include <fencepost.h>
#include <pthread.h>
#include <stdint.h>

#ifndef THREADS
#define THREADS 3
#endif

static volatile int level[THREADS], last[THREADS];

static void lock(int me) {
  for (int stage = 1; stage < THREADS; stage++) {
    level[me] = stage;
    last[stage] = me;
    if (stage == 1)
      fencepost_doorway();
    for (int other = 0; other < THREADS; other++)
      while (other != me && level[other] >= stage && last[stage] == me) {
      }
  }
}

static void unlock(int me) { level[me] = 0; }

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
  pthread_t threads[THREADS];
  for (intptr_t i = 0; i < THREADS; i++)
    pthread_create(&threads[i], NULL, worker, (void *)i);
  for (int i = 0; i < THREADS; i++)
    pthread_join(threads[i], NULL);
}
