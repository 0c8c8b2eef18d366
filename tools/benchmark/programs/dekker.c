/* Dekker's lock for two threads, all seq_cst. */
#include <stdatomic.h>

#define THREADS 2

static atomic_int raised[THREADS], favoured;

static void acquire(int self) {
  raised[self] = 1;
  while (raised[1 - self]) {
    if (favoured != self) {
      raised[self] = 0;
      while (favoured != self)
        continue;
      raised[self] = 1;
    }
  }
}

static void release(int self) {
  favoured = 1 - self;
  raised[self] = 0;
}

#include "contend.h"
