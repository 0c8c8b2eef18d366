/* Prints the first two of THREADS threads to take a lock. With -DBUG it fails
 * in one order alone, far from the first and from the last to be explored.
 * ROTATION in the environment picks another: 0 is the first. */
#include <assert.h>
#include <pthread.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static int order[THREADS], taken;

static void *take(void *number) {
  pthread_mutex_lock(&mutex);
  order[taken++] = (int)(intptr_t)number;
  pthread_mutex_unlock(&mutex);
  return 0;
}

int main(void) {
  const char *chosen = getenv("ROTATION");
  int rotation = chosen ? atoi(chosen) : THREADS / 2;
  pthread_t threads[THREADS];
  for (intptr_t i = 0; i < THREADS; ++i)
    pthread_create(&threads[i], 0, take, (void *)i);
  int rotated = 0;
  for (int i = 0; i < THREADS; ++i)
    pthread_join(threads[i], 0);
  for (int i = 0; i < THREADS; ++i)
    rotated += order[i] == (i + rotation) % THREADS;
#ifdef BUG
  assert(rotated < THREADS);
#endif
  printf("%d %d\n", order[0], order[1]);
}
