// A mailbox for one letter, which the receiver marks as empty with a relaxed
// store. It fails only on Arm and RISC-V.
//
// That store may take effect before the load of the letter. The sender then
// posts the next one, and the receiver gets it instead. This is load buffering,
// which rc11 forbids. mailbox.c is the repair.

#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>

#ifndef ROUNDS
#define ROUNDS 2
#endif

static atomic_int letter;
static atomic_int full;

static void post(int value) {
  while (atomic_load_explicit(&full, memory_order_acquire)) {
  }
  atomic_store_explicit(&letter, value, memory_order_relaxed);
  atomic_store_explicit(&full, 1, memory_order_release);
}

static int collect(void) {
  while (!atomic_load_explicit(&full, memory_order_acquire)) {
  }
  int value = atomic_load_explicit(&letter, memory_order_relaxed);
  atomic_store_explicit(&full, 0, memory_order_relaxed);
  return value;
}

static void *sender(void *arg) {
  for (int round = 0; round < ROUNDS; round++)
    post(round);
  return NULL;
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, NULL, sender, NULL);
  for (int round = 0; round < ROUNDS; round++)
    assert(collect() == round);
  pthread_join(thread, NULL);
}
