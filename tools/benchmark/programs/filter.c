/* The filter lock, all seq_cst. filter.pml is the same for SPIN. */
#include <stdatomic.h>

static atomic_int stage_of[THREADS], yielder[THREADS];

static void acquire(int self) {
  for (int stage = 1; stage < THREADS; ++stage) {
    stage_of[self] = stage;
    yielder[stage] = self;
    for (int other = 0; other < THREADS; ++other) {
      if (other == self)
        continue;
      while (stage_of[other] >= stage && yielder[stage] == self)
        continue;
    }
  }
}

static void release(int self) { stage_of[self] = 0; }

#include "contend.h"
