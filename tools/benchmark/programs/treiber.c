/* Treiber's stack: each thread pushes its own cell, and then pops any. */
#include "team.h"
#include <assert.h>
#include <stdatomic.h>

typedef struct cell {
  _Atomic(struct cell *) below;
  int filled;
} cell;

static cell cells[THREADS];
static _Atomic(cell *) summit;

static void push(cell *fresh) {
  for (;;) {
    cell *old = atomic_load_explicit(&summit, memory_order_relaxed);
    atomic_store_explicit(&fresh->below, old, memory_order_relaxed);
    if (atomic_compare_exchange_strong_explicit(
            &summit, &old, fresh, memory_order_release, memory_order_relaxed))
      return;
  }
}

static cell *pop(void) {
  for (;;) {
    cell *old = atomic_load_explicit(&summit, memory_order_acquire);
    cell *rest = atomic_load_explicit(&old->below, memory_order_relaxed);
    if (atomic_compare_exchange_strong_explicit(
            &summit, &old, rest, memory_order_acquire, memory_order_relaxed))
      return old;
  }
}

static void work(int self) {
  cells[self].filled = 1;
  push(cells + self);
  assert(pop()->filled == 1);
}

int main(void) {
  pthread_t team[THREADS];
  start_team(team);
  join_team(team);
  return 0;
}
