/* Mellor-Crummey and Scott's queue lock. */
#include <stdatomic.h>

typedef struct place {
  _Atomic(struct place *) successor;
  atomic_int must_wait;
} place;

static place places[THREADS];
static _Atomic(place *) newest;

static void acquire(int self) {
  place *own = places + self;
  atomic_store_explicit(&own->successor, 0, memory_order_relaxed);
  place *before = atomic_exchange_explicit(&newest, own, memory_order_acq_rel);
  if (before) {
    atomic_store_explicit(&own->must_wait, 1, memory_order_relaxed);
    atomic_store_explicit(&before->successor, own, memory_order_release);
    while (atomic_load_explicit(&own->must_wait, memory_order_acquire))
      continue;
  }
}

static void release(int self) {
  place *own = places + self;
  place *heir = atomic_load_explicit(&own->successor, memory_order_acquire);
  if (!heir) {
    place *alone = own;
    if (atomic_compare_exchange_strong_explicit(
            &newest, &alone, 0, memory_order_release, memory_order_relaxed))
      return;
    do
      heir = atomic_load_explicit(&own->successor, memory_order_acquire);
    while (!heir);
  }
  atomic_store_explicit(&heir->must_wait, 0, memory_order_release);
}

#include "contend.h"
