// A small library to check: a test-and-set lock.

#ifndef SPINLOCK_H
#define SPINLOCK_H

#include <stdatomic.h>

struct spinlock {
  atomic_bool held;
};

void spinlock_acquire(struct spinlock *lock);
void spinlock_release(struct spinlock *lock);

#endif
