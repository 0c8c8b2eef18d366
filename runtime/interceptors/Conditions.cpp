// Condition variables.
//
// The waiters are kept in a side cell, so one that has been woken never touches
// the object again, and it may be destroyed at once. A notification orders no
// memory: only the mutex does.

#include "interceptors/Conditions.h"

#include "interceptors/Interceptor.h"
#include "interceptors/Mutexes.h"
#include "interceptors/ThreadSet.h"

namespace fencepost {
namespace {

constexpr clockid_t Destroyed = -1;
static_assert(CLOCK_REALTIME == 0, "PTHREAD_COND_INITIALIZER is all zeros");

clockid_t *clockField(pthread_cond_t *Condition) {
  return reinterpret_cast<clockid_t *>(Condition);
}

clockid_t clockOf(pthread_cond_t *Condition, const char *Call) {
  clockid_t Clock = load(clockField(Condition));
  if (!canWaitOn(Clock))
    fail(FailureKind::Misuse, "%s on a condition variable that was %s", Call,
         Clock == Destroyed ? "destroyed" : "not initialised");
  return Clock;
}

Value *waitersOf(pthread_cond_t *Condition) {
  return pointerTo<Value>(sideCell(Condition));
}

/// A waiter with a deadline watches the queue, which it may have to leave. The
/// others wait for a token of their own: the graph search would otherwise wake
/// them once for each later content of the queue.
enum WaiterTag : uint32_t { WatchesQueue = 1, WantsToken = 2 };

Value *tokenOf(pthread_cond_t *Condition, ThreadId Waiter) {
  return pointerTo<Value>(sideCell(Condition, 1 + raw(Waiter)));
}

Effect enqueue(const Operation &Op, Value Old, unsigned) {
  return writes(ThreadSet(Old).with(ownerOf(Op.A), Op.B).number());
}

Effect wake(const Operation &Op, Value Old, unsigned Variant) {
  ThreadSet Waiters(Old);
  if (Waiters.empty())
    return reads();
  Effect Woken =
      writes(Waiters.afterWaking(Op.A, ThreadSet::AnyTag, Variant).number());
  Woken.More = Variant + 1 < Waiters.waysToWake(Op.A, ThreadSet::AnyTag);
  return Woken;
}

Effect takeToken(const Operation &, Value Old, unsigned) {
  return Old ? writes(0) : sleeps();
}

/// The variant in which a thread is woken, but runs only after its deadline.
/// std::condition_variable then reports a timeout, and the notification is lost
/// to any other waiter.
constexpr unsigned WokenLate = 1;

Effect awaitWakingOrTimeout(const Operation &Op, Value Old, unsigned Variant) {
  ThreadSet Waiters(Old);
  if (Waiters.contains(ownerOf(Op.A)))
    return givingUp(writes(Waiters.without(ownerOf(Op.A)).number()));
  return {.Does = Effect::Read, .More = Variant != WokenLate};
}

/// Returns an error number.
int sleepOn(pthread_cond_t *Condition, pthread_mutex_t *Mutex, Patience Wait,
            const char *Call) {
  Value *Waiters = waitersOf(Condition);
  perform(quiet(updateOf(Waiters, Order::Relaxed, enqueue, ownerCode(),
                         Wait.mayGiveUp() ? WatchesQueue : WantsToken)),
          Call);
  unlockMutex(Mutex, Call);
  if (!Wait.mayGiveUp()) {
    perform(updateOf(tokenOf(Condition, currentThread()), Order::Relaxed,
                     takeToken),
            Call);
    return 0;
  }
  Answer Got = perform(quiet(updateOf(Waiters, Order::Relaxed,
                                      awaitWakingOrTimeout, ownerCode())),
                       Call);
  if (Got.Wrote)
    return Wait.giveUp();
  noteEffect();
  if (Got.Variant == WokenLate)
    Wait.giveUp();
  return 0;
}

} // namespace

void initCondition(pthread_cond_t *Condition, clockid_t Clock) {
  fillPlain(Condition, 0, sizeof(*Condition));
  store(clockField(Condition), Clock);
}

void destroyCondition(pthread_cond_t *Condition, const char *Call) {
  clockOf(Condition, Call);
  if (loadAtomic(waitersOf(Condition), Order::Relaxed, Call))
    fail(FailureKind::Misuse,
         "%s on a condition variable that a thread waits for", Call);
  store(clockField(Condition), Destroyed);
}

// The update is unfenced: with nobody to wake, the C library only loads, and so
// drains no store buffer.
void notifyCondition(pthread_cond_t *Condition, unsigned Count,
                     const char *Call) {
  clockOf(Condition, Call);
  Answer Got = perform(
      unfenced(updateOf(waitersOf(Condition), Order::Relaxed, wake, Count)),
      Call);
  if (!Got.Wrote)
    return;
  ThreadSet Before(Got.Old);
  ThreadSet After = Before.afterWaking(Count, ThreadSet::AnyTag, Got.Variant);
  for (unsigned Index = 0; Index < Before.size(); ++Index)
    if (auto [Waiter, Tag] = Before[Index];
        Tag == WantsToken && !After.contains(Waiter))
      perform(updateOf(tokenOf(Condition, Waiter), Order::Relaxed, replace, 1),
              Call);
}

int awaitCondition(pthread_cond_t *Condition, pthread_mutex_t *Mutex,
                   Patience Wait, const char *Call) {
  clockOf(Condition, Call);
  if (!Wait.isValid())
    return EINVAL;
  bool Spurious = chooseSpurious(Call);
  if (rejectsUnlock(Mutex, Call))
    return EPERM;
  // A wait that returns spuriously takes no notification from another waiter,
  // so it need not enter the queue.
  int Error = Spurious ? unlockMutex(Mutex, Call)
                       : sleepOn(Condition, Mutex, Wait, Call);
  lockMutex(Mutex, Patience::forever(), Call);
  if (Spurious)
    endSpuriousReturn();
  return Error;
}

FENCEPOST_INTERPOSE(int, pthread_cond_init,
                    (pthread_cond_t * Condition,
                     const pthread_condattr_t *Attributes),
                    (Condition, Attributes)) {
  clockid_t Clock = CLOCK_REALTIME;
  if (Attributes) {
    pthread_condattr_t Copy = load(Attributes);
    pthread_condattr_getclock(&Copy, &Clock);
  }
  initCondition(Condition, Clock);
  return 0;
}

FENCEPOST_INTERPOSE(int, pthread_cond_destroy, (pthread_cond_t * Condition),
                    (Condition)) {
  destroyCondition(Condition, "pthread_cond_destroy");
  return 0;
}

FENCEPOST_INTERPOSE(int, pthread_cond_signal, (pthread_cond_t * Condition),
                    (Condition)) {
  notifyCondition(Condition, 1, "pthread_cond_signal");
  return 0;
}

FENCEPOST_INTERPOSE(int, pthread_cond_broadcast, (pthread_cond_t * Condition),
                    (Condition)) {
  notifyCondition(Condition, MaxThreads, "pthread_cond_broadcast");
  return 0;
}

FENCEPOST_INTERPOSE(int, pthread_cond_wait,
                    (pthread_cond_t * Condition, pthread_mutex_t *Mutex),
                    (Condition, Mutex)) {
  return awaitCondition(Condition, Mutex, Patience::forever(),
                        "pthread_cond_wait");
}

FENCEPOST_INTERPOSE(int, pthread_cond_timedwait,
                    (pthread_cond_t * Condition, pthread_mutex_t *Mutex,
                     const timespec *Deadline),
                    (Condition, Mutex, Deadline)) {
  const char *Call = "pthread_cond_timedwait";
  return awaitCondition(Condition, Mutex,
                        Patience::until(clockOf(Condition, Call), Deadline),
                        Call);
}

FENCEPOST_INTERPOSE(int, pthread_cond_clockwait,
                    (pthread_cond_t * Condition, pthread_mutex_t *Mutex,
                     clockid_t Clock, const timespec *Deadline),
                    (Condition, Mutex, Clock, Deadline)) {
  if (!canWaitOn(Clock))
    return EINVAL;
  return awaitCondition(Condition, Mutex, Patience::until(Clock, Deadline),
                        "pthread_cond_clockwait");
}

// std::condition_variable's constructor, and its wait on a std::unique_lock,
// which starts with a pointer to the mutex.
FENCEPOST_WRAP(void, _ZNSt18condition_variableC1Ev,
               (pthread_cond_t * Condition), (Condition)) {
  initCondition(Condition, CLOCK_REALTIME);
}

FENCEPOST_WRAP(void, _ZNSt18condition_variable4waitERSt11unique_lockISt5mutexE,
               (pthread_cond_t * Condition, pthread_mutex_t **Lock),
               (Condition, Lock)) {
  awaitCondition(Condition, load(Lock), Patience::forever(),
                 "std::condition_variable::wait");
}

} // namespace fencepost
