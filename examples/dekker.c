// Dekker's lock for two threads, with a fence after each raising of a flag.
//
// A thread enters when its own flag is up and the other's is down. If both are
// up, the one whose turn it is not lowers its flag until the turn comes.

#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdint.h>

#ifndef ROUNDS
#define ROUNDS 1
#endif

static atomic_int want[2], turn;

static void lock(int me) {
  int other = 1 - me;
  atomic_store_explicit(&want[me], 1, memory_order_relaxed);
  atomic_thread_fence(memory_order_seq_cst);
  while (atomic_load_explicit(&want[other], memory_order_acquire)) {
    if (atomic_load_explicit(&turn, memory_order_relaxed) != me) {
      atomic_store_explicit(&want[me], 0, memory_order_release);
      while (atomic_load_explicit(&turn, memory_order_relaxed) != me) {
      }
      atomic_store_explicit(&want[me], 1, memory_order_relaxed);
      atomic_thread_fence(memory_order_seq_cst);
    }
  }
}

static void unlock(int me) {
  atomic_store_explicit(&turn, 1 - me, memory_order_relaxed);
  atomic_store_explicit(&want[me], 0, memory_order_release);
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
  pthread_t first, second;
  pthread_create(&first, NULL, worker, (void *)0);
  pthread_create(&second, NULL, worker, (void *)1);
  pthread_join(first, NULL);
  pthread_join(second, NULL);
  assert(counter == 2 * ROUNDS);
}
