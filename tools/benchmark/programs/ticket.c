/* A ticket lock: THREADS! executions. */
#include <stdatomic.h>

static atomic_uint dispenser, display;

static void acquire(int self) {
  unsigned ticket =
      atomic_fetch_add_explicit(&dispenser, 1, memory_order_relaxed);
  while (ticket != atomic_load_explicit(&display, memory_order_acquire))
    continue;
}

static void release(int self) {
  unsigned shown = atomic_load_explicit(&display, memory_order_relaxed);
  atomic_store_explicit(&display, shown + 1, memory_order_release);
}

#include "contend.h"
