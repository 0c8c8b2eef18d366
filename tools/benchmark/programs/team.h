/* Starts and joins THREADS threads. Each has its number as its argument. Under
 * -DDISTINCT it returns that too, so that no checker can reduce them by
 * symmetry even where the lock ignores it. */
#include <pthread.h>
#include <stdint.h>

static void work(int self);

static void *begin(void *number) {
  work((int)(intptr_t)number);
#ifdef DISTINCT
  return number;
#else
  return 0;
#endif
}

static void start_team(pthread_t *team) {
  for (intptr_t number = 0; number != THREADS; ++number)
    pthread_create(team + number, 0, begin, (void *)number);
}

static void join_team(const pthread_t *team) {
  for (int number = 0; number != THREADS; ++number)
    pthread_join(team[number], 0);
}
