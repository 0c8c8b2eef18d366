// Only a full fence keeps Peterson's stores ahead of its loads.
// RUN: %exits 0 %fencepost check --model=tso %s -- -DFENCE='"mfence"'
// RUN: %exits 0 %fencepost check --model=tso %s -- \
// RUN:   -DFENCE='"lock; addl $0,(%%%%rsp)"'
// RUN: %exits 1 %fencepost check --model=tso %s -- -DFENCE='"sfence; lfence"'
// RUN: %exits 0 %fencepost check --model=sc %s -- -DFENCE='""'

// What is unknown is refused by name and line, but only if it is reached.
// RUN: %exits 2 %fencepost check %s -- -DFENCE='"wbinvd"' 2>&1 | FileCheck %s

#include "Inputs/TwoThreads.h"

static volatile int Want[2], Last;

static void lock(int Me) {
  Want[Me] = 1;
  Last = Me;
  // CHECK-DAG: the inline assembly 'wbinvd'
  // CHECK-DAG: fences.c:[[@LINE+1]]
  __asm__ volatile(FENCE ::: "memory");
  while (Want[1 - Me] && Last == Me)
    __asm__ volatile("rep; nop");
}

static void unlock(int Me) {
  if (!Want[Me])
    __asm__ volatile("hlt");
  Want[Me] = 0;
}
