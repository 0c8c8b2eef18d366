/* Each thread reads a flag while main sets it: 2^THREADS executions. */
#include "team.h"
#include <stdatomic.h>

static atomic_int signal_given;
static int noticed[THREADS];

static void work(int self) {
  noticed[self] = atomic_load_explicit(&signal_given, memory_order_acquire);
}

int main(void) {
  pthread_t team[THREADS];
  start_team(team);
  atomic_store_explicit(&signal_given, 1, memory_order_release);
  join_team(team);
  return 0;
}
