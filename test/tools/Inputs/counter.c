// Two threads increment a counter. With -DBROKEN an increment can be lost.

#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>

static atomic_int counter;

static void *increment(void *unused) {
#ifdef BROKEN
  counter = counter + 1;
#else
  counter++;
#endif
  return unused;
}

int main(void) {
  pthread_t other;
  pthread_create(&other, NULL, increment, NULL);
  increment(NULL);
  pthread_join(other, NULL);
  assert(counter == 2);
  return 0;
}
