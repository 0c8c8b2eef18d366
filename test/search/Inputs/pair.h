// Runs one() and two() in two threads, and then after() if there is one.
#include <assert.h>
#include <fencepost.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

#define LOAD(Cell) atomic_load_explicit(&(Cell), memory_order_relaxed)
#define STORE(Cell, V) atomic_store_explicit(&(Cell), V, memory_order_relaxed)

static void one(void);
static void two(void);
__attribute__((weak)) void after(void);

static void *runOne(void *Arg) { return one(), Arg; }
static void *runTwo(void *Arg) { return two(), Arg; }

int main(void) {
  pthread_t First, Second;
  pthread_create(&First, NULL, runOne, NULL);
  pthread_create(&Second, NULL, runTwo, NULL);
  pthread_join(First, NULL);
  pthread_join(Second, NULL);
  if (after)
    after();
}
