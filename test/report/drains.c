// Store buffering, where one thread has something between its store and its
// load. If that drains the buffer, only the other thread needs a fence. The
// advice is followed until the program verifies.
//
// DEFINE: %{follow} = %python %S/Inputs/follow_advice.py %fencepost %s %t.c
// RUN: %{follow} --model=tso --engine=graph -- -DJOIN | FileCheck %s
// RUN: %{follow} --model=pso --engine=states -- -DJOIN | FileCheck %s
// RUN: %{follow} --model=tso --engine=graph -- -DTRY \
// RUN:   | FileCheck %s --check-prefixes=CHECK,BOTH
// RUN: %{follow} --model=tso --engine=states -- -DTRY \
// RUN:   | FileCheck %s --check-prefixes=CHECK,BOTH
// RUN: %{follow} --model=rc11 -- -DJOIN \
// RUN:   | FileCheck %s --check-prefixes=CHECK,BOTH
//
// RUN: %exits 1 %fencepost check --model=tso --json=%t.json %s -- -DJOIN \
// RUN:   | FileCheck %s --check-prefix=ROWS
// ROWS-NOT: buffered
// ROWS:     store X = 1 {{.*}} buffered
// ROWS-NOT: buffered
// RUN: FileCheck %s --check-prefix=JSON < %t.json
// JSON:     "op": "join"
// JSON-NOT: "op"
// JSON:     "drains": true

#include <assert.h>
#include <pthread.h>
#include <semaphore.h>
#include <stdatomic.h>

static atomic_int X, Y;
static pthread_t Idle;
static sem_t Empty;

static void *idle(void *Unused) { return Unused; }

static void *other(void *Seen) {
  atomic_store_explicit(&Y, 1, memory_order_relaxed);
#ifdef JOIN
  pthread_join(Idle, NULL);
#else
  sem_trywait(&Empty);
#endif
  // BOTH-DAG: Put a seq_cst fence between them, just before line [[@LINE+1]].
  *(int *)Seen = atomic_load_explicit(&X, memory_order_relaxed);
  return NULL;
}

int main(void) {
  static int SeenX;
  pthread_t Other;
  sem_init(&Empty, 0, 0);
  pthread_create(&Idle, NULL, idle, NULL);
  pthread_create(&Other, NULL, other, &SeenX);
  atomic_store_explicit(&X, 1, memory_order_relaxed);
  // CHECK-DAG: Put a seq_cst fence between them, just before line [[@LINE+1]].
  int SeenY = atomic_load_explicit(&Y, memory_order_relaxed);
  pthread_join(Other, NULL);
  assert(SeenX || SeenY);
}
// CHECK-NOT: Put
// CHECK: verified
