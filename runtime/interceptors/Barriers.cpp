// POSIX barriers.
//
// The object holds only the count. The threads that have arrived are kept in a
// side cell, so the first to leave may destroy the barrier.

#include "interceptors/Interceptor.h"
#include "interceptors/ThreadSet.h"

#include <climits>
#include <pthread.h>

namespace fencepost {
namespace {

unsigned *countField(pthread_barrier_t *Barrier) {
  return reinterpret_cast<unsigned *>(Barrier);
}

unsigned countOf(pthread_barrier_t *Barrier, const char *Call) {
  unsigned Count = load(countField(Barrier));
  if (Count == 0)
    fail(FailureKind::Misuse,
         "%s on a barrier that was destroyed or not initialised", Call);
  return Count;
}

Value *arrivalsAt(pthread_barrier_t *Barrier) {
  return pointerTo<Value>(sideCell(Barrier));
}

Effect arrive(const Operation &Op, Value Old, unsigned) {
  ThreadSet Arrived = ThreadSet(Old).with(ownerOf(Op.A));
  return writes(Arrived.size() == Op.B ? 0 : Arrived.number());
}

Effect awaitOthers(const Operation &Op, Value Old, unsigned) {
  return ThreadSet(Old).contains(ownerOf(Op.A)) ? sleeps() : reads();
}

} // namespace

FENCEPOST_INTERPOSE(int, pthread_barrier_init,
                    (pthread_barrier_t * Barrier,
                     const pthread_barrierattr_t *Attributes, unsigned Count),
                    (Barrier, Attributes, Count)) {
  if (Count == 0 || Count >= INT_MAX)
    return EINVAL;
  store(countField(Barrier), Count);
  return 0;
}

FENCEPOST_INTERPOSE(int, pthread_barrier_destroy, (pthread_barrier_t * Barrier),
                    (Barrier)) {
  const char *Call = "pthread_barrier_destroy";
  countOf(Barrier, Call);
  if (loadAtomic(arrivalsAt(Barrier), Order::Relaxed, Call))
    fail(FailureKind::Misuse, "%s on a barrier that a thread waits at", Call);
  store(countField(Barrier), 0);
  return 0;
}

FENCEPOST_INTERPOSE(int, pthread_barrier_wait, (pthread_barrier_t * Barrier),
                    (Barrier)) {
  const char *Call = "pthread_barrier_wait";
  unsigned Count = countOf(Barrier, Call);
  Value *Arrivals = arrivalsAt(Barrier);
  Answer Got = perform(
      updateOf(Arrivals, Order::AcqRel, arrive, ownerCode(), Count), Call);
  if (ThreadSet(Got.Old).size() + 1 == Count)
    return PTHREAD_BARRIER_SERIAL_THREAD;
  perform(
      acquiring(updateOf(Arrivals, Order::Acquire, awaitOthers, ownerCode())),
      Call);
  return 0;
}

} // namespace fencepost
