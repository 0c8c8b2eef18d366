// A race is explained by the half of the hand-over that it lacks, or by a flag
// that is not atomic.
//
// RUN: %fencepost check --model=rc11 %s | FileCheck %s --check-prefix=RIGHT
// RUN: %exits 1 %fencepost check --model=rc11 %s -- -DSTORE=RELAXED \
// RUN:   | FileCheck %s --check-prefix=RELEASE --implicit-check-not="is not an"
// RUN: %exits 1 %fencepost check --model=rc11 %s -- -DLOAD=RELAXED \
// RUN:   | FileCheck %s --check-prefix=ACQUIRE --implicit-check-not="is not a r"
// RUN: %exits 1 %fencepost check --model=rc11 %s -- -DEARLY \
// RUN:   | FileCheck %s --check-prefix=WRONG
// RUN: %exits 1 %fencepost check --model=rc11 %examples/textbook/peterson.c \
// RUN:   | FileCheck %s --check-prefix=VOLATILE

// RIGHT: rc11 verified
// RIGHT-NOT: races were not checked
// WRONG: the algorithm is wrong, and no fence will help
// VOLATILE: volatile does not make them atomic

#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>

#define RELAXED memory_order_relaxed
#ifndef STORE
#define STORE memory_order_release
#endif
#ifndef LOAD
#define LOAD memory_order_acquire
#endif

static int Data;
static atomic_int Ready;

static void *sender(void *Unused) {
  Data = 1;
  // RELEASE: store to Ready at line [[@LINE+2]] is not a release
  // RELEASE: Give the store at line [[@LINE+1]] release order
  atomic_store_explicit(&Ready, 1, STORE);
  return Unused;
}

int main(void) {
  pthread_t Thread;
  pthread_create(&Thread, NULL, sender, NULL);
#ifndef EARLY
  // ACQUIRE: load of Ready at line [[@LINE+2]] is not an acquire
  // ACQUIRE: Give the load at line [[@LINE+1]] acquire order
  while (!atomic_load_explicit(&Ready, LOAD)) {
  }
#endif
  assert(Data == 1);
  pthread_join(Thread, NULL);
}
