// The harness of judge.py. `PROGRAM CASE...` prints a checksum for each case,
// and `PROGRAM CASE=CHECKSUM...` asserts it.

#ifndef FENCEPOST_TEST_ASSEMBLY_CASES_H
#define FENCEPOST_TEST_ASSEMBLY_CASES_H

#include <assert.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

enum { Rounds = 24, CellCount = 16 };

static _Alignas(64) uint64_t Cells[CellCount];
static uint64_t Checksum, Seed, Pool[2];

static void note(uint64_t Value) {
  Checksum = (Checksum ^ Value) * 0x9e3779b97f4a7c15;
  Checksum ^= Checksum >> 29;
}

static uint64_t draw(void) {
  Seed = Seed * 6364136223846793005 + 1442695040888963407;
  return Seed >> 32 | Seed << 32;
}

/// Zero, or a number at or next to a limit of some size, or any number.
static uint64_t edge(void) {
  uint64_t Limit = 1UL << ((8 << draw() % 4) - 1);
  uint64_t Choices[] = {0,     -1, 1, Limit, Limit - 1, -Limit, Limit * 2 - 1,
                        draw()};
  return Choices[draw() % 8];
}

/// The values of a round are often equal, or equal only in their low bytes.
__attribute__((noinline)) static uint64_t value(void) {
  uint64_t Value = Pool[draw() % 2];
  uint64_t Dirt = draw();
  return Dirt % 3 ? Value : Value ^ Dirt << (8 << draw() % 3);
}

static uint64_t runCase(void (*Case)(char *)) {
  Checksum = Seed = 1;
  for (int Round = 0; Round < Rounds; Round++) {
    Pool[0] = edge();
    Pool[1] = edge();
    for (int K = 0; K < CellCount; K++)
      Cells[K] = value();
    Case((char *)&Cells[CellCount / 2]);
    for (int K = 0; K < CellCount; K++)
      note(Cells[K]);
  }
  return Checksum;
}

static int runCases(void (*const *Cases)(char *), char **Words) {
  while (*++Words) {
    char *Rest;
    uint64_t Result = runCase(Cases[strtoul(*Words, &Rest, 10)]);
    if (*Rest)
      assert(Result == strtoul(Rest + 1, NULL, 10));
    else
      printf("%lu\n", Result);
  }
  return 0;
}

#endif
