// The bakery without its `choosing` flags.
//
// A thread that has picked a number but not yet stored it looks uninterested,
// so another with the same number enters. Then it stores the number, wins the
// tie and enters too.

#include <fencepost.h>
#include <pthread.h>
#include <stdbool.h>
#include <stdint.h>

#ifndef THREADS
#define THREADS 2
#endif

static volatile int number[THREADS];

static bool is_ahead(int other, int me) {
  int theirs = number[other];
  return theirs != 0 &&
         (theirs < number[me] || (theirs == number[me] && other < me));
}

static void lock(int me) {
  int highest = 0;
  for (int other = 0; other < THREADS; other++) {
    int theirs = number[other];
    if (theirs > highest)
      highest = theirs;
  }
  number[me] = highest + 1;

  for (int other = 0; other < THREADS; other++) {
    if (other == me)
      continue;
    while (is_ahead(other, me)) {
    }
  }
}

static void unlock(int me) { number[me] = 0; }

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
