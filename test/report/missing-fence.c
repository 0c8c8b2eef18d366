// Each thread raises its flag and looks at the other's. Without a fence the
// report draws the buffered store and names the pair, in every format.
//
// RUN: %fencepost check --model=tso %s -- -DFENCE
// RUN: %exits 1 %fencepost check --model=sc,tso,pso --json=%t.json \
// RUN:   --sarif=%t.sarif --dot=%t.dot --engine=graph %s > %t.txt
// RUN: FileCheck %s < %t.txt
// RUN: test $(wc -l < %t.txt) -le 32
// RUN: %python %S/Inputs/missing_fence.py %t.json %t.sarif
// RUN: FileCheck %s --check-prefix=DOT < %t.dot

#include <fencepost.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdint.h>

static volatile int Want[2];

static void *worker(void *Argument) {
  int Me = (int)(intptr_t)Argument;
  Want[Me] = 1;
#ifdef FENCE
  atomic_thread_fence(memory_order_seq_cst);
#endif
  if (!Want[1 - Me]) {
    fencepost_enter(NULL);
    fencepost_leave(NULL);
  }
  return NULL;
}

// CHECK:      sc  verified
// CHECK-NEXT: tso violation mutual-exclusion at missing-fence.c:[[@LINE-7]]
// CHECK-NEXT: pso violation
// CHECK-NEXT: note: data races were not checked
// CHECK:      Broken mutual exclusion under tso: thread 1 and thread 2 are in
// CHECK:      line thread 1 (worker) thread 2 (worker) Want[0] Want[1]
// CHECK-NEXT: 0 0
// CHECK-NEXT: * 1 [[#STORE:]] store Want[0] = 1 0 0 buffered
// CHECK-NEXT: * 2 [[#STORE+4]] load Want[1]: 0 0 0
// CHECK-NEXT: ! 3 [[#STORE+5]] enter section 0 0
// CHECK-NEXT: * 4 [[#STORE]] store Want[1] = 1 0 1
// CHECK-NEXT: * 5 [[#STORE+4]] load Want[0]: 0 0 1 stale, initial
// CHECK-NEXT: ! 6 [[#STORE+5]] enter section 0 1
// CHECK:      missing-fence.c:[[#STORE]] Want[Me] = 1;
// CHECK:      Nothing fails under sc.
// CHECK-NEXT: The store to Want[0] at line [[#STORE]] was still in thread 1's
// CHECK-SAME: buffer when it loaded Want[1] at line [[#STORE+4]].
// CHECK-NEXT: Put a seq_cst fence between them, just before line [[#STORE+4]].
// CHECK:      tso --replay={{.+}}
// CHECK-NEXT: pso --replay={{.+}}

// DOT:     digraph execution
// DOT-DAG: e1 -> e2 {{.*}}"reordered"
// DOT-DAG: e2 -> e4 {{.*}}"fr"
// DOT-DAG: e5 -> e1 {{.*}}"fr"

int main(void) {
  pthread_t Threads[2];
  for (intptr_t I = 0; I < 2; I++)
    pthread_create(&Threads[I], NULL, worker, (void *)I);
  for (int I = 0; I < 2; I++)
    pthread_join(Threads[I], NULL);
}
