/* The rest of a lock workload, after its acquire and release: each thread takes
 * the lock ROUNDS times, or for ever under -DENDLESS. */
#include "team.h"
#include <assert.h>

#ifdef ENDLESS
#include <fencepost.h>

static void work(int self) {
  for (;;) {
    acquire(self);
    fencepost_enter(0);
    fencepost_leave(0);
    release(self);
  }
}
#else
#ifndef ROUNDS
#define ROUNDS 1
#endif

static int entries;

static void work(int self) {
  for (int done = 0; done < ROUNDS; ++done) {
    acquire(self);
    ++entries;
    release(self);
  }
}
#endif

int main(void) {
  pthread_t team[THREADS];
  start_team(team);
  join_team(team);
#ifndef ENDLESS
  assert(entries == THREADS * ROUNDS);
#endif
  return 0;
}
