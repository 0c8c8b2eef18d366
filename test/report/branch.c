// A try that fails is no acquire. Its line is a condition, so the advice says
// on which branch the fence belongs; it is followed until the program verifies.
//
// RUN: %python %S/Inputs/follow_advice.py %fencepost %s %t.c --model=rc11 \
// RUN:   | FileCheck %s

#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>

static atomic_int Data;
static pthread_mutex_t Taken = PTHREAD_MUTEX_INITIALIZER;

static void *publish(void *Unused) {
  atomic_store_explicit(&Data, 1, memory_order_relaxed);
  // CHECK: Put a release fence before line [[@LINE+1]].
  pthread_mutex_lock(&Taken);
  pthread_mutex_unlock(&Taken);
  return Unused;
}

int main(void) {
  pthread_t Other;
  pthread_create(&Other, NULL, publish, NULL);
  // CHECK: Put an acquire fence after line [[@LINE+2]],
  // CHECK-SAME: on the way to line [[@LINE+4]].
  if (pthread_mutex_trylock(&Taken) == 0) {
    pthread_mutex_unlock(&Taken);
  } else {
    assert(atomic_load_explicit(&Data, memory_order_relaxed));
  }
  pthread_join(Other, NULL);
}
// CHECK: verified
