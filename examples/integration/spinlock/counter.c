// An ordinary test of the lock: no increment is lost.

#include "spinlock.h"

#include <assert.h>
#include <pthread.h>

enum { THREADS = 3 };

static struct spinlock lock;
static int counter;

static void *increment(void *unused) {
  spinlock_acquire(&lock);
  counter++;
  spinlock_release(&lock);
  return unused;
}

int main(void) {
  pthread_t threads[THREADS];
  for (int i = 0; i < THREADS; i++)
    pthread_create(&threads[i], NULL, increment, NULL);
  for (int i = 0; i < THREADS; i++)
    pthread_join(threads[i], NULL);
  assert(counter == THREADS);
  return 0;
}
