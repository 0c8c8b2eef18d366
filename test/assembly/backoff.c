// A wait whose counter only decides how long to pause needs no bound.
// RUN: for form in PAUSE YIELD SLEEP; do for level in -O0 -O2; do \
// RUN:   %exits 0 %fencepost check %s -- $level -D$form || exit 1; \
// RUN: done; done

// Slicing hides neither a missing order nor a wait that cannot end.
// RUN: %exits 1 %fencepost check %s -- -DPAUSE -DTAKE=memory_order_relaxed
// RUN: %exits 1 %fencepost check %s -- -DYIELD -DFREE=1 \
// RUN:   | FileCheck %s --check-prefix=STUCK -ignore-case
// STUCK: deadlock

// A counter that goes on to decide something is not back-off.
// RUN: %exits 3 %fencepost check --model=rc11 --effort=1 %s -- -DREPORT 2>&1 \
// RUN:   | FileCheck %s

#include "Inputs/TwoThreads.h"

#include <sched.h>
#include <stdatomic.h>
#include <unistd.h>

#ifndef TAKE
#define TAKE memory_order_acquire
#endif
#ifndef FREE
#define FREE 0
#endif

static atomic_int Held;
long Waited[2];

static void backOff(long *Rounds) {
  ++*Rounds;
#if defined(PAUSE)
  for (long K = 0; K < *Rounds; K++)
    __asm__ volatile("pause" ::: "memory");
#elif defined(YIELD)
  if (*Rounds > 100)
    sched_yield();
#elif defined(SLEEP)
  usleep(*Rounds);
#endif
}

static void lock(int Me) {
  long Rounds = 0;
  // CHECK-DAG: backoff.c:[[@LINE+2]]
  // CHECK-DAG: Rounds
  while (atomic_exchange_explicit(&Held, 1, TAKE))
    backOff(&Rounds);
#ifdef REPORT
  if (Rounds % 2)
    Waited[Me] = Rounds;
#endif
}

static void unlock(int Me) {
  atomic_store_explicit(&Held, FREE, memory_order_release);
}
