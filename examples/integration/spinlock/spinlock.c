// The lock. -DRELEASE_ORDER=memory_order_relaxed breaks it.

#include "spinlock.h"

#ifndef RELEASE_ORDER
#define RELEASE_ORDER memory_order_release
#endif

void spinlock_acquire(struct spinlock *lock) {
  while (atomic_exchange_explicit(&lock->held, 1, memory_order_acquire)) {
  }
}

void spinlock_release(struct spinlock *lock) {
  atomic_store_explicit(&lock->held, 0, RELEASE_ORDER);
}
