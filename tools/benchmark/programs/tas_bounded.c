/* Test-and-set with bounded waiting: the holder passes the lock to the next
 * thread in the ring that asks for it. tas_bounded.pml is the same for SPIN. */
#include <stdatomic.h>
#include <stdbool.h>

static atomic_int asking[THREADS], taken;

static bool found_taken(void) {
  int vacant = 0;
  return !atomic_compare_exchange_strong_explicit(
      &taken, &vacant, 1, memory_order_acquire, memory_order_acquire);
}

static void acquire(int self) {
  atomic_store_explicit(asking + self, 1, memory_order_release);
  while (atomic_load_explicit(asking + self, memory_order_acquire) &&
         found_taken())
    continue;
  atomic_store_explicit(asking + self, 0, memory_order_release);
}

static void release(int self) {
  int heir = (self + 1) % THREADS;
  while (heir != self &&
         !atomic_load_explicit(asking + heir, memory_order_acquire))
    heir = (heir + 1) % THREADS;
  if (heir != self)
    atomic_store_explicit(asking + heir, 0, memory_order_release);
  else
    atomic_store_explicit(&taken, 0, memory_order_release);
}

#include "contend.h"
