// The instructions that read the time-stamp counter and describe the processor.
// REQUIRES: x86-64
// RUN: %fencepost-cc -O2 -D_GNU_SOURCE %s -o %t && %cases %t

#include "Inputs/Cases.h"

#include <cpuid.h>
#include <stdatomic.h>
#include <stdint.h>
#include <unistd.h>
#include <x86intrin.h>

static uint64_t fromHalves(void) {
  unsigned Low, High;
  __asm__ volatile("lfence; rdtsc" : "=a"(Low), "=d"(High));
  return (uint64_t)High << 32 | Low;
}

static uint64_t joinedInAssembly(void) {
  uint64_t Time;
  __asm__ volatile("rdtscp; shl $32, %%rdx; or %%rdx, %0"
                   : "=a"(Time)
                   :
                   : "rcx", "rdx");
  return Time;
}

CASE(countsTime, "verified") {
  unsigned Processor;
  uint64_t First = fromHalves();
  usleep(2000);
  uint64_t Second = joinedInAssembly();
  assert(Second - First >= 1000000 && Second - First < (uint64_t)1 << 40);
  assert(__rdtsc() > First && __rdtscp(&Processor) > First);
  assert(__builtin_readcyclecounter() > First);
}

static atomic_int Flag;

static void setFlag(void) { Flag = 1; }

CASE(deadlineMayPass, "assertion") {
  spawn(setFlag);
  for (uint64_t End = fromHalves() + 1000000; !Flag;)
    assert(fromHalves() < End);
}

// If each reading chose a processor, there would be 2^40 executions.
CASE(ignoresProcessor, "verified") {
  unsigned Processor;
  uint64_t Start = __rdtsc();
  for (int Round = 0; Round < 20; ++Round)
    assert(__rdtscp(&Processor) > Start / 2 && joinedInAssembly() > Start / 2);
}

CASE(migrates, "assertion") {
  unsigned First, Second;
  __rdtscp(&First);
  __rdtscp(&Second);
  assert(First == Second);
}

CASE(describesItself, "verified") {
  unsigned A, B, C, D;
  assert(__get_cpuid(1, &A, &B, &C, &D) && (C & bit_CMPXCHG16B));
  assert((B >> 8 & 0xff) * 8 == 64);
  __builtin_cpu_init();
  assert(__builtin_cpu_supports("sse2"));
  assert(!(C & bit_SSE4_2) == !__builtin_cpu_supports("sse4.2"));
  assert((C & bit_AVX) || !__builtin_cpu_supports("avx"));
}

static unsigned processorId(void) {
  unsigned A, B, C, D;
  __cpuid(1, A, B, C, D);
  return B >> 24;
}

CASE(identityChanges, "assertion") { assert(processorId() == processorId()); }

CASE(undeclaredRegister, "refused: writes %rdx") {
  unsigned Low;
  __asm__ volatile("rdtsc" : "=a"(Low));
}

static atomic_int Stored[2];
static int Loaded[2], Serialises;

static void storeThenLoad(int Me) {
  atomic_store_explicit(&Stored[Me], 1, memory_order_relaxed);
  if (Serialises)
    __asm__ volatile("xor %%eax, %%eax; cpuid"
                     :
                     :
                     : "rax", "rbx", "rcx", "rdx", "memory");
  else
    fromHalves();
  Loaded[Me] = atomic_load_explicit(&Stored[1 - Me], memory_order_relaxed);
}

static void left(void) { storeThenLoad(0); }
static void right(void) { storeThenLoad(1); }

CASE(cpuidIsFence, "verified") {
  Serialises = 1;
  together(left, right);
  assert(Loaded[0] || Loaded[1]);
}

CASE(rdtscIsNoFence, "assertion") {
  together(left, right);
  assert(Loaded[0] || Loaded[1]);
}
