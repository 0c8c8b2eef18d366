// Litmus tests in assembly. Each asserts that its weak outcome does not occur.
// RUN: %fencepost-cc %aarch64 %s -o %t
// RUN: sed -n 's/^[A-Z_]*(\(\w*\), Forbidden.*/0 \1/p' %s > %t.cases
// RUN: sed -n 's/^[A-Z_]*(\(\w*\), Allowed.*/1 \1/p' %s >> %t.cases
// RUN: test $(wc -l < %t.cases) -gt 25
// RUN: while read status name; do \
// RUN:   %exits $status %fencepost run --model=arm --self-check %t -- $name \
// RUN:     | grep "^arm  *\(verified\|violation  assertion\)" || exit 1; \
// RUN: done < %t.cases

// rc11 orders more by these two than the processor does, so a proof from the
// state search must not carry over.
// RUN: %exits 1 %fencepost run --model=arm --engine=states %t -- noResult
// RUN: %exits 1 %fencepost run --model=arm --engine=states %t -- loadThenStoreBarrier
// A proof that leaves out an isb does carry over.
// RUN: %fencepost run --model=arm --engine=states %t -- isbAsPause
// So does one with a branch to the next line, on flags.
// RUN: %fencepost run --model=arm --engine=states %t -- loadThenCarry | grep "implied by rc11\|states"
// RUN: %fencepost run --model=sc,rc11 %t -- barriers
// RUN: %exits 1 %fencepost run --model=rc11 %t -- controlAndIsb
// RUN: %fencepost run --model=sc,rc11 --engine=states %t -- sameValueAgain

#include <assert.h>
#include <pthread.h>
#include <string.h>

static long X, Y, Scratch[2], Seen[2][2];

// x9 is 1 and x10 is 0. Seen gets x11 and x12. x13 is free.
#define SIDE(NAME, TEXT)                                                       \
  static void NAME(long *A, long *B, int Me) {                                 \
    __asm__ volatile("mov x9, #1; mov x10, #0; mov x11, #0; mov x12, #0;" TEXT \
                     "; mov %0, x11; mov %1, x12"                              \
                     : "=r"(Seen[Me][0]), "=r"(Seen[Me][1])                    \
                     : [a] "r"(A), [b] "r"(B), [own] "r"(&Scratch[Me])         \
                     : "x9", "x10", "x11", "x12", "x13", "cc", "memory");      \
  }

static struct {
  const char *Name;
  void (*First)(long *, long *, int), (*Second)(long *, long *, int);
  int (*IsWeak)(void);
} Cases[64];
static int Count;

// The second thread has a and b exchanged.
#define LITMUS(NAME, VERDICT, FIRST, SECOND, WEAK)                             \
  SIDE(NAME##First, FIRST)                                                     \
  SIDE(NAME##Second, SECOND)                                                   \
  static int NAME##IsWeak(void) { return WEAK; }                               \
  __attribute__((constructor)) static void NAME(void) {                        \
    Cases[Count++] =                                                           \
        (__typeof__(*Cases)){#NAME, NAME##First, NAME##Second, NAME##IsWeak};  \
  }

#define PUBLISH(BARRIER) "str x9, [%[a]];" BARRIER "; str x9, [%[b]]"
#define RECEIVE(BETWEEN) "ldr x11, [%[a]];" BETWEEN "; ldr x12, [%[b], x10]"
#define MESSAGE(NAME, VERDICT, WRITER, READER)                                 \
  LITMUS(NAME, VERDICT, WRITER, READER, Seen[1][0] && !Seen[1][1])
#define READER(NAME, VERDICT, BETWEEN)                                         \
  MESSAGE(NAME, VERDICT, PUBLISH("dmb ishst"), RECEIVE(BETWEEN))
#define COUNTED(NAME, VERDICT, ADD)                                            \
  LITMUS(NAME, VERDICT, PUBLISH("dmb ish"), ADD "; ldr x12, [%[b]]",           \
         Y == 2 && !Seen[1][1])
#define STORE_LOAD(NAME, VERDICT, TEXT)                                        \
  LITMUS(NAME, VERDICT, TEXT, TEXT, !Seen[0][0] && !Seen[1][0])
#define BUFFERED(NAME, VERDICT, BETWEEN)                                       \
  STORE_LOAD(NAME, VERDICT, "str x9, [%[a]];" BETWEEN "; ldr x11, [%[b]]")
#define LOAD_STORE(NAME, VERDICT, LOAD)                                        \
  LITMUS(NAME, VERDICT, LOAD "; str x9, [%[b]]",                               \
         "ldar x11, [%[a]]; str x9, [%[b]]", Seen[0][0] && Seen[1][0])

// clang-format off
READER(barriers, Forbidden, "dmb ishld")
READER(readerHasStoreBarrier, Allowed, "dmb ishst")
READER(address, Forbidden, "eor x10, x11, x11")
READER(pickedAddress, Allowed, "cmp x11, #0; csel x10, xzr, xzr, eq")
READER(control, Allowed, "cbnz x11, 1f; 1:")
READER(controlAndIsb, Forbidden, "cbnz x11, 1f; 1: isb")
READER(isbAlone, Allowed, "isb")
MESSAGE(writerHasLoadBarrier, Allowed, PUBLISH("dmb ishld"), RECEIVE("dmb ish"))
MESSAGE(isbAsPause, Forbidden, PUBLISH("dmb ish"), RECEIVE("isb; dmb ishld"))
MESSAGE(halves, Forbidden, "str x9, [%[a]]; stlr x9, [%[b]]", "ldapr x11, [%[a]]; ldr x12, [%[b]]")

COUNTED(result, Forbidden, "ldadd x9, x11, [%[a]]; dmb ishld")
COUNTED(noResult, Allowed, "stadd x9, [%[a]]; dmb ishld")
COUNTED(noResultAndFullBarrier, Forbidden, "stadd x9, [%[a]]; dmb ish")
COUNTED(acquiresIntoZero, Allowed, "ldadda x9, xzr, [%[a]]")
COUNTED(exclusiveAcquires, Forbidden, "1: ldaxr x11, [%[a]]; add x11, x11, #1; stxr w13, x11, [%[a]]; cbnz w13, 1b")

BUFFERED(fullBarrier, Forbidden, "dmb ish")
BUFFERED(storeBarrier, Allowed, "dmb ishst")
BUFFERED(completedStores, Forbidden, "dsb ishst")
BUFFERED(swap, Forbidden, "swpal x9, x13, [%[own]]")
BUFFERED(cas, Forbidden, "casal x10, x9, [%[own]]")
BUFFERED(failedCas, Allowed, "casal x9, x10, [%[own]]")
BUFFERED(exclusivePair, Allowed, "1: ldaxr x10, [%[own]]; stlxr w13, x9, [%[own]]; cbnz w13, 1b")
STORE_LOAD(ldar, Forbidden, "stlr x9, [%[a]]; ldar x11, [%[b]]")
STORE_LOAD(ldapr, Allowed, "stlr x9, [%[a]]; ldapr x11, [%[b]]")

LOAD_STORE(loadThenStoreBarrier, Allowed, "ldr x11, [%[a]]; dmb ishst")
LOAD_STORE(loadThenBranch, Forbidden, "ldr x11, [%[a]]; cbnz x11, 1f; 1:")
LOAD_STORE(loadThenData, Forbidden, "ldr x11, [%[a]]; and x10, x11, xzr; add x9, x9, x10")
LOAD_STORE(loadThenPick, Forbidden, "ldr x11, [%[a]]; cmp x11, #0; csel x9, x9, x9, eq")
LOAD_STORE(loadThenCarry, Forbidden, "ldr x11, [%[a]]; cmp x11, x11; b.hs 1f; 1:")
LOAD_STORE(loadThenField, Forbidden, "ldr w11, [%[a]]; ubfx x10, x11, #32, #8; add x9, x9, x10")
LOAD_STORE(status, Allowed, "1: ldxr x11, [%[a]]; stxr w13, x10, [%[a]]; cbnz w13, 1b")
LITMUS(noResultThenStore, Allowed, "stadd x9, [%[a]]; dmb ishld; str x9, [%[b]]",
       "ldar x11, [%[a]]; str x9, [%[b]]", X == 2 && Seen[1][0])

// The store-exclusive fails after another's store, even of the same value.
LITMUS(sameValueAgain, Forbidden,
       "ldaxr x13, [%[a]]; stlr x9, [%[b]]; ldar x11, [%[own], #0]; stlxr w12, x9, [%[a]]",
       "ldar x11, [%[a]]; stlr x10, [%[b]]; stlur x9, [%[own], #-8]",
       Seen[1][0] && Seen[0][0] && !Seen[0][1])
LITMUS(otherCellBetween, Allowed,
       "ldaxr x13, [%[a]]; stlr x9, [%[b]]; ldar x11, [%[own], #0]; stlxr w12, x9, [%[a]]",
       "ldar x11, [%[a]]; stlur x9, [%[own], #-8]",
       Seen[1][0] && Seen[0][0] && !Seen[0][1])
// clang-format on

static void *second(void *Case) {
  Cases[(long)Case].Second(&Y, &X, 1);
  return NULL;
}

int main(int Words, char **Word) {
  long Case = 0;
  while (strcmp(Cases[Case].Name, Word[1]) != 0)
    Case++;
  pthread_t Other;
  pthread_create(&Other, NULL, second, (void *)Case);
  Cases[Case].First(&X, &Y, 0);
  pthread_join(Other, NULL);
  assert(!Cases[Case].IsWeak());
}
