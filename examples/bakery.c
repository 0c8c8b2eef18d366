// Lamport's bakery lock, with the two fences that it needs.
//
// A thread takes a number above all that it can see, then waits for every
// thread with a smaller one. Equal numbers are settled by the threads' indices.

#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>

#ifndef THREADS
#define THREADS 2
#endif
#ifndef ROUNDS
#define ROUNDS 1
#endif

static atomic_int choosing[THREADS], number[THREADS];

static bool is_ahead(int other, int me, int mine) {
  int theirs = atomic_load_explicit(&number[other], memory_order_acquire);
  return theirs != 0 && (theirs < mine || (theirs == mine && other < me));
}

static void lock(int me) {
  atomic_store_explicit(&choosing[me], 1, memory_order_relaxed);
  // Others know that this thread is choosing before it reads their numbers.
  atomic_thread_fence(memory_order_seq_cst);
  int mine = 1;
  for (int other = 0; other < THREADS; other++) {
    int theirs = atomic_load_explicit(&number[other], memory_order_relaxed);
    if (theirs >= mine)
      mine = theirs + 1;
  }
  atomic_store_explicit(&number[me], mine, memory_order_release);
  atomic_store_explicit(&choosing[me], 0, memory_order_release);
  // Its number is visible before it compares that with the others.
  atomic_thread_fence(memory_order_seq_cst);

  for (int other = 0; other < THREADS; other++) {
    if (other == me)
      continue;
    while (atomic_load_explicit(&choosing[other], memory_order_acquire)) {
    }
    while (is_ahead(other, me, mine)) {
    }
  }
}

static void unlock(int me) {
  atomic_store_explicit(&number[me], 0, memory_order_release);
}

static int counter;

static void *worker(void *arg) {
  int me = (int)(intptr_t)arg;
  for (int round = 0; round < ROUNDS; round++) {
    lock(me);
    counter++;
    unlock(me);
  }
  return NULL;
}

int main(void) {
  pthread_t threads[THREADS];
  for (intptr_t i = 0; i < THREADS; i++)
    pthread_create(&threads[i], NULL, worker, (void *)i);
  for (int i = 0; i < THREADS; i++)
    pthread_join(threads[i], NULL);
  assert(counter == THREADS * ROUNDS);
}
