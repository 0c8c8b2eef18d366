// The cases of verifier.test. They have no native meaning.

#include "Cases.h"

#include <genmc.h>
#include <stdatomic.h>

_Bool __VERIFIER_nondet_bool(void);
unsigned char __VERIFIER_nondet_uchar(void);
void __VERIFIER_atomic_begin(void), __VERIFIER_atomic_end(void);
void __VERIFIER_error(void), reach_error(void);

static atomic_int Flag;
static int Count;

CASE(bothTruths, "assertion") { assert(!__VERIFIER_nondet_bool()); }
CASE(everyByte, "assertion") { assert(__VERIFIER_nondet_uchar() != 173); }

CASE(assumes, "verified") {
  int Byte = __VERIFIER_nondet_uchar();
  __VERIFIER_assume(Byte & 2);
  assert(Byte > 1);
}

CASE(someIntegers, "assertion") { assert(__VERIFIER_nondet_int() >= 0); }
CASE(notAllIntegers, "inconclusive") { assert(__VERIFIER_nondet_int() != 173); }

CASE(errs, "assertion: __VERIFIER_error") { __VERIFIER_error(); }
CASE(reachesError, "assertion: reach_error") { reach_error(); }

static void add(void) { ++Count; }
static void __VERIFIER_atomic_add(void) { ++Count; }

static void addInBlock(void) {
  __VERIFIER_atomic_begin();
  ++Count;
  __VERIFIER_atomic_end();
}

CASE(atomicCode, "verified") {
  together(addInBlock, __VERIFIER_atomic_add);
  assert(Count == 2);
}

CASE(otherCode, "data-race") { together(add, __VERIFIER_atomic_add); }

static void *setFlag(void *Result) {
  __VERIFIER_final_write(Flag = 1);
  return Result;
}

static void spin(void) {
  int Seen;
  __VERIFIER_loop_begin();
  do {
    __VERIFIER_spin_start();
    Seen = __VERIFIER_speculative_read(atomic_load(&Flag));
    __VERIFIER_spin_end(Seen);
  } while (!Seen);
}

CASE(hintedLoop, "verified") {
  __VERIFIER_thread_t Child = __VERIFIER_spawn(setFlag, &Count);
  spin();
  assert(__VERIFIER_join(Child) == &Count);
}

CASE(hintedLoopInVain, "deadlock") { spin(); }
