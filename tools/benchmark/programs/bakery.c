/* Lamport's bakery, all seq_cst. */
#include <stdatomic.h>

static atomic_int drawing[THREADS], ticket[THREADS];

static void acquire(int self) {
  drawing[self] = 1;
  int highest = 0;
  for (int other = 0; other < THREADS; ++other) {
    int drawn = ticket[other];
    if (highest < drawn)
      highest = drawn;
  }
  int own = highest + 1;
  ticket[self] = own;
  drawing[self] = 0;

  for (int other = 0; other < THREADS; ++other) {
    if (other == self)
      continue;
    while (drawing[other])
      continue;
    for (;;) {
      int drawn = ticket[other];
      if (!drawn || own < drawn || (own == drawn && self < other))
        break;
    }
  }
}

static void release(int self) { ticket[self] = 0; }

#include "contend.h"
