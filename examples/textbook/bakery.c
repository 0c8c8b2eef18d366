// Lamport's bakery: take a number, and wait for everyone with a smaller one.
//
// While the bakery is never empty the numbers keep growing, so there are too
// many states to visit and a search ends as inconclusive. Give it a limit, such
// as --max-states=20000. ../bakery.c, which ends, can be verified.

#include <fencepost.h>
#include <pthread.h>
#include <stdbool.h>
#include <stdint.h>

#ifndef THREADS
#define THREADS 2
#endif

static volatile int choosing[THREADS], number[THREADS];

static bool is_ahead(int other, int me) {
  int theirs = number[other];
  return theirs != 0 &&
         (theirs < number[me] || (theirs == number[me] && other < me));
}

static void lock(int me) {
  choosing[me] = 1;
  int highest = 0;
  for (int other = 0; other < THREADS; other++) {
    int theirs = number[other];
    if (theirs > highest)
      highest = theirs;
  }
  number[me] = highest + 1;
  choosing[me] = 0;
  fencepost_doorway();

  for (int other = 0; other < THREADS; other++) {
    if (other == me)
      continue;
    while (choosing[other]) {
    }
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
