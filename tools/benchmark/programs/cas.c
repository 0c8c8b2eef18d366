/* A spin lock on compare-and-swap: THREADS! executions. */
#include <stdatomic.h>

static atomic_int taken;

static void acquire(int self) {
  for (;;) {
    int vacant = 0;
    if (atomic_compare_exchange_strong_explicit(
            &taken, &vacant, 1, memory_order_acquire, memory_order_relaxed))
      break;
  }
}

static void release(int self) {
  atomic_store_explicit(&taken, 0, memory_order_release);
}

#include "contend.h"
