// Some threads take one lock once each. The first argument picks the lock,
// the second the number of threads, and a third makes the threads identical.
#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdint.h>
#include <stdlib.h>

static atomic_int Held, Next, Serving, Flag;
static pthread_mutex_t Mutex = PTHREAD_MUTEX_INITIALIZER;
static int Counter;

static void *compareAndSwap(void *Arg) {
  for (int Free = 0; !atomic_compare_exchange_weak_explicit(
           &Held, &Free, 1, memory_order_acquire, memory_order_relaxed);)
    Free = 0;
  ++Counter;
  atomic_store_explicit(&Held, 0, memory_order_release);
  return Arg;
}

static void *exchange(void *Arg) {
  while (atomic_exchange_explicit(&Held, 1, memory_order_acquire)) {
  }
  ++Counter;
  atomic_store_explicit(&Held, 0, memory_order_release);
  return Arg;
}

static void *ticket(void *Arg) {
  int Mine = atomic_fetch_add_explicit(&Next, 1, memory_order_relaxed);
  while (atomic_load_explicit(&Serving, memory_order_acquire) != Mine) {
  }
  ++Counter;
  atomic_store_explicit(&Serving, Mine + 1, memory_order_release);
  return Arg;
}

static void *mutex(void *Arg) {
  pthread_mutex_lock(&Mutex);
  ++Counter;
  pthread_mutex_unlock(&Mutex);
  return Arg;
}

static void *reader(void *Arg) {
  (void)atomic_load_explicit(&Flag, memory_order_acquire);
  return Arg;
}

int main(int Count, char **Arguments) {
  char Kind = Arguments[1][0];
  int Threads = atoi(Arguments[2]);
  void *(*Routine)(void *) = Kind == 'c'   ? compareAndSwap
                             : Kind == 'e' ? exchange
                             : Kind == 't' ? ticket
                             : Kind == 'm' ? mutex
                                           : reader;
  pthread_t Handles[200];
  for (intptr_t I = 0; I < Threads; ++I)
    pthread_create(&Handles[I], NULL, Routine, Count > 3 ? NULL : (void *)I);
  atomic_store_explicit(&Flag, 1, memory_order_release);
  for (int I = 0; I < Threads; ++I)
    pthread_join(Handles[I], NULL);
  assert(Routine == reader || Counter == Threads);
}
