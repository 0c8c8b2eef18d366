// Threads' identities, and their reuse.
//
// The C library keeps the stacks of threads that have gone, and gives the
// latest one to the next new thread. A thread's pthread_t and thread-locals lie
// in its stack, so they are reused too. An execution either reuses identities
// in that order, or reuses none. Calls.h calls an identity a home.

#include "interceptors/Identities.h"

#include "interceptors/Interceptor.h"
#include "support/Interner.h"

namespace fencepost {
namespace {

/// Immutable stacks of homes: the top one, and the number of the rest.
Interner Vacancies;

Effect pushHome(const Operation &Op, Value Old, unsigned) {
  RuntimeScope Scope;
  return writes(Vacancies.intern(std::array{Op.A, Old}));
}

Effect popHome(const Operation &, Value Old, unsigned) {
  return Old ? writes(Vacancies[Old][1]) : reads();
}

Effect depart(const Operation &, Value Old, unsigned) {
  return writes(Old + 1);
}

void vacate(ThreadId Thread, const char *Call) {
  if (Thread != ThreadId::Main)
    perform(updateOf(&thisProcess().VacantHomes, Order::AcqRel, pushHome,
                     raw(load(&descriptorOf(Thread).Home))),
            Call);
}

} // namespace

ThreadId threadNamedBy(pthread_t Handle, const char *Call) {
  std::optional<ThreadId> Home = homeOf(Address{Handle});
  if (!Home)
    fail(FailureKind::Misuse, "%s on a value that names no thread", Call);
  return reusesThreads() ? load(&descriptorOf(*Home).Tenant) : *Home;
}

ThreadId assignHome(ThreadId Child) {
  if (currentThread() == ThreadId::Main && load(&thisProcess().AnyDetached))
    noteSuccession();
  if (!reusesThreads())
    return Child;
  Value Vacant =
      perform(updateOf(&thisProcess().VacantHomes, Order::AcqRel, popHome),
              "pthread_create")
          .Old;
  ThreadId Home = Vacant ? static_cast<ThreadId>(Vacancies[Vacant][0]) : Child;
  store(&descriptorOf(Child).Home, Home);
  store(&descriptorOf(Home).Tenant, Child);
  return Home;
}

void noteJoined(ThreadId Thread) {
  if (reusesThreads())
    vacate(Thread, "pthread_join");
}

void noteDeparture(ThreadId Thread, bool Detached) {
  const char *Call = Detached ? "pthread_detach" : "pthread_exit";
  if (Detached && hasSeveralCreators())
    noteSuccession();
  else if (Detached)
    store(&thisProcess().AnyDetached, 1);
  if (reusesThreads() &&
      perform(updateOf(&descriptorOf(Thread).Departures, Order::AcqRel, depart),
              Call)
          .Old)
    vacate(Thread, Call);
}

FENCEPOST_INTERPOSE(pthread_t, pthread_self, (), ()) {
  noteAsymmetry(currentThread());
  noteIdentityUse();
  return raw(handleOf(currentHome()));
}

FENCEPOST_WRAP(pthread_t, thrd_current, (), ()) { return model_pthread_self(); }

FENCEPOST_WRAP(int, pthread_equal, (pthread_t One, pthread_t Other),
               (One, Other)) {
  noteIdentityUse();
  return One == Other;
}

FENCEPOST_WRAP(int, thrd_equal, (pthread_t One, pthread_t Other),
               (One, Other)) {
  return model_pthread_equal(One, Other);
}

// How a shared library finds its thread-locals.
FENCEPOST_INTERPOSE(void *, __tls_get_addr, (void *Index), (Index)) {
  return ownThreadLocal(FENCEPOST_REAL(void *(void *), __tls_get_addr)(Index));
}

} // namespace fencepost
