// The text cuts a long way in; the JSON has every row. A heap object's long name
// gets an alias.
//
// RUN: %exits 1 %fencepost check --model=rc11 --json=%t.json %s | FileCheck %s
// RUN: test $(grep -c '"text": "update Count' %t.json) = 30

#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>

static atomic_int Count;

static void *sender(void *Data) {
  for (int I = 0; I < 30; I++) {
    if (I == 29)
      *(int *)Data = 1;
    atomic_fetch_add_explicit(&Count, 1, memory_order_relaxed);
  }
  return NULL;
}

// CHECK:      ... 28 steps; --json and --html have them all ...
// CHECK-NEXT:   29 {{.*}} update Count: 28 -> 29
// CHECK-NEXT: ! 30 {{.*}} store heap1 = 1
// CHECK:      heap1 is heap@long.c:[[@LINE+3]]

int main(void) {
  int *Data = calloc(1, sizeof *Data);
  pthread_t Thread;
  pthread_create(&Thread, NULL, sender, Data);
  while (atomic_load_explicit(&Count, memory_order_acquire) != 30) {
  }
  int Seen = *Data;
  pthread_join(Thread, NULL);
  return Seen;
}
