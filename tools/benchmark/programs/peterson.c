/* Peterson's lock for two threads, all seq_cst. */
#include <stdatomic.h>

#define THREADS 2

static atomic_int raised[THREADS], yielder;

static void acquire(int self) {
  raised[self] = 1;
  yielder = self;
  while (raised[1 - self] && yielder == self)
    continue;
}

static void release(int self) { raised[self] = 0; }

#include "contend.h"
