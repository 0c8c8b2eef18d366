// Compares a program's results under Fencepost with those of a native run.

#ifndef FENCEPOST_TEST_CHECKSUM_H
#define FENCEPOST_TEST_CHECKSUM_H

#include <assert.h>
#include <stdint.h>
#include <stdio.h>

static uint64_t Checksum;

static void note(uint64_t Value) {
  Checksum = (Checksum ^ Value) * 0x9e3779b97f4a7c15;
  Checksum ^= Checksum >> 29;
}

/// The native run prints what the other is given as EXPECTED.
static int conclude(void) {
#ifdef EXPECTED
  assert(Checksum == EXPECTED);
#else
  printf("%luUL\n", Checksum);
#endif
  return 0;
}

#endif
