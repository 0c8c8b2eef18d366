// A mailbox for one letter. The flag passes the right to use it back and forth,
// so both sides acquire it and both release it.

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
  atomic_store_explicit(&full, 0, memory_order_release);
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
