// The queue lock of Mellor-Crummey and Scott.
//
// A thread appends its own node to a queue and spins on that node alone, until
// the thread ahead clears it. Threads enter in the order of the queue.

#include <fencepost.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>

#ifndef THREADS
#define THREADS 3
#endif

struct node {
  struct node *_Atomic next;
  atomic_bool must_wait;
};

static struct node nodes[THREADS];
static struct node *_Atomic tail;

static void lock(int me) {
  struct node *self = &nodes[me];
  atomic_store_explicit(&self->next, NULL, memory_order_relaxed);
  struct node *ahead =
      atomic_exchange_explicit(&tail, self, memory_order_acq_rel);
  fencepost_doorway();
  if (ahead != NULL) {
    atomic_store_explicit(&self->must_wait, true, memory_order_relaxed);
    atomic_store_explicit(&ahead->next, self, memory_order_release);
    while (atomic_load_explicit(&self->must_wait, memory_order_acquire)) {
    }
  }
}

static void unlock(int me) {
  struct node *self = &nodes[me], *last = self;
  if (atomic_compare_exchange_strong_explicit(
          &tail, &last, NULL, memory_order_release, memory_order_relaxed))
    return;
  // Another thread is in the queue, though it may not have linked its node yet.
  struct node *behind = NULL;
  while (behind == NULL)
    behind = atomic_load_explicit(&self->next, memory_order_acquire);
  atomic_store_explicit(&behind->must_wait, false, memory_order_release);
}

static void *worker(void *arg) {
  int me = (int)(intptr_t)arg;
  for (;;) {
    fencepost_noncritical();
    lock(me);
    fencepost_enter(NULL);
    fencepost_leave(NULL);
    unlock(me);
  }
}

int main(void) {
  pthread_t threads[THREADS];
  for (intptr_t i = 0; i < THREADS; i++)
    pthread_create(&threads[i], NULL, worker, (void *)i);
  for (int i = 0; i < THREADS; i++)
    pthread_join(threads[i], NULL);
}
