// Runs the including file's lock() and unlock() in two threads.

#ifndef FENCEPOST_TEST_TWOTHREADS_H
#define FENCEPOST_TEST_TWOTHREADS_H

#include <assert.h>
#include <pthread.h>

static void lock(int Me);
static void unlock(int Me);
static int Counter;

static void count(int Me) {
  lock(Me);
  Counter++;
  unlock(Me);
}

static void *other(void *Unused) {
  count(1);
  return Unused;
}

int main(void) {
  pthread_t Other;
  pthread_create(&Other, NULL, other, NULL);
  count(0);
  pthread_join(Other, NULL);
  assert(Counter == 2);
  return 0;
}

#endif
