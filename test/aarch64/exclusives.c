// Exclusive accesses of 16 bytes, and the accesses that are refused as they run.
// RUN: %fencepost-cc %aarch64 %s -o %t
// DEFINE: %{run} = %fencepost run --self-check %t

// RUN: %{run} -- count
// RUN: %{run} --model=sc,arm --engine=graph -- countByIntrinsics
// RUN: %exits 1 %{run} --model=arm -- countRelaxed | grep 'assertion failed: Guarded'

// A load of a pair is one access only if its store succeeds.
// RUN: %{run} --model=arm -- readAndStore
// RUN: %exits 1 %{run} --model=sc,arm -- read | FileCheck %s --check-prefix=TORN
// TORN: sc verified
// TORN: arm violation assertion
// TORN: ldxp is torn
// TORN: The ldxp at line
// RUN: %{run} --model=arm --outcomes -- print | FileCheck %s --check-prefix=HALVES
// HALVES-DAG: low 0, high 1
// HALVES-DAG: low 1, high 0
// RUN: %exits 1 %{run} --model=arm --engine=states -- read

// RUN: %exits 2 %{run} --model=arm -- ownStore 2>&1 | FileCheck %s --check-prefix=OWN
// RUN: %exits 2 %{run} --model=sc --engine=states -- moved 2>&1 | grep 'to other bytes'
// RUN: %exits 2 %{run} --model=sc -- tagged 2>&1 | FileCheck %s --check-prefix=TAGGED
// RUN: %exits 2 %{run} --model=sc -- misaligned 2>&1 | FileCheck %s --check-prefix=ALIGN

#include <assert.h>
#include <pthread.h>
#include <stdio.h>
#include <string.h>

#define ASM __asm__ volatile
#define ONES ((__int128)1 << 64 | 1)

static __int128 Pair;
static int Guarded;

// The low half is a lock, and the high half counts its holders.
#define COUNT(NAME, LOAD, STORE)                                               \
  static void NAME(int Me) {                                                   \
    long Low, High;                                                            \
    int Failed;                                                                \
    ASM("1: " LOAD " %0, %1, %3; cbnz %0, 1b; add %1, %1, #1;"                 \
        "stxp %w2, %4, %1, %3; cbnz %w2, 1b" : "=&r"(Low),                     \
        "=&r"(High), "=&r"(Failed), "+Q"(Pair) : "r"(1L));                     \
    assert(Guarded++ == High - 1);                                             \
    ASM("1: ldxp %0, %1, %3;" STORE                                            \
        " %w2, xzr, %1, %3; cbnz %w2, 1b" : "=&r"(Low),                        \
        "=&r"(High), "=&r"(Failed), "+Q"(Pair));                               \
  }
COUNT(count, "ldaxp", "stlxp")
COUNT(countRelaxed, "ldxp", "stlxp")

static void countByIntrinsics(int Me) {
  __int128 Old;
  do
    Old = __builtin_arm_ldrex(&Pair);
  while (__builtin_arm_strex(Old + ONES, &Pair));
  assert(Old == 0 || Old == ONES);
}

static __int128 storeOrLoad(int Me) {
  if (Me)
    return __builtin_arm_ldaex(&Pair);
  __atomic_store_n(&Pair, ONES, __ATOMIC_RELAXED);
  return 0;
}

static void read(int Me) { assert(storeOrLoad(Me) % ONES == 0); }

static void readAndStore(int Me) {
  __int128 Seen = storeOrLoad(Me);
  assert(!Me || __builtin_arm_strex(Seen, &Pair) || Seen % ONES == 0);
}

static void print(int Me) {
  __int128 Seen = storeOrLoad(Me);
  if (Me)
    printf("low %d, high %d", (int)Seen, (int)(Seen >> 64));
}

static void ownStore(int Me) {
  int *Cell = (int *)&Pair + Me, Old = __builtin_arm_ldrex(Cell);
  *(char *)Cell = 1;
  // OWN: exclusives.c:[[@LINE+1]]: a store-exclusive after its own thread's store
  assert(__builtin_arm_strex(Old, Cell));
}

// The thread's state is the same after a round, but for its link.
static void moved(int Me) {
  if (Me)
    return __atomic_store_n(&Guarded, 1, __ATOMIC_RELAXED);
  __builtin_arm_ldrex((int *)&Pair);
  while (!__atomic_load_n(&Guarded, __ATOMIC_RELAXED))
    __builtin_arm_ldrex(&Guarded);
  __builtin_arm_strex(1, (int *)&Pair);
}

static void tagged(int Me) {
  // TAGGED: exclusives.c:[[@LINE+1]]: a read through a pointer with a tag
  assert(!*(int *)((long)&Guarded | 5L << 56));
}

static void misaligned(int Me) {
  // ALIGN: exclusives.c:[[@LINE+1]]: a misaligned access of 4 bytes in assembly
  ASM("ldr %w0, [%1, #1]" : "=r"(Me) : "r"(&Pair) : "memory");
}

#define NAMED(NAME) {#NAME, NAME}
static const struct {
  const char *Name;
  void (*Side)(int);
} Cases[] = {NAMED(count),    NAMED(countRelaxed), NAMED(countByIntrinsics),
             NAMED(read),     NAMED(readAndStore), NAMED(print),
             NAMED(ownStore), NAMED(tagged),       NAMED(misaligned),
             NAMED(moved)},
  *Case = Cases;

static void *second(void *Unused) {
  Case->Side(1);
  return Unused;
}

int main(int Count, char **Words) {
  while (strcmp(Case->Name, Words[1]) != 0)
    Case++;
  pthread_t Other;
  pthread_create(&Other, NULL, second, NULL);
  Case->Side(0);
  pthread_join(Other, NULL);
}
