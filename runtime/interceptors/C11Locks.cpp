// The mutexes and condition variables of <threads.h>, which are POSIX's under
// other names.

#include "interceptors/Conditions.h"
#include "interceptors/Interceptor.h"
#include "interceptors/Mutexes.h"

#include <threads.h>

namespace fencepost {
namespace {

static_assert(sizeof(mtx_t) == sizeof(pthread_mutex_t));
static_assert(sizeof(cnd_t) == sizeof(pthread_cond_t));

int statusOf(int Error) {
  switch (Error) {
  case 0:
    return thrd_success;
  case EBUSY:
    return thrd_busy;
  case ETIMEDOUT:
    return thrd_timedout;
  default:
    return thrd_error;
  }
}

} // namespace

FENCEPOST_WRAP(int, mtx_init, (pthread_mutex_t * Mutex, int Type),
               (Mutex, Type)) {
  return statusOf(initMutex(Mutex, Type & mtx_recursive
                                       ? PTHREAD_MUTEX_RECURSIVE
                                       : PTHREAD_MUTEX_NORMAL));
}

FENCEPOST_WRAP(void, mtx_destroy, (pthread_mutex_t * Mutex), (Mutex)) {
  destroyMutex(Mutex, "mtx_destroy");
}

FENCEPOST_WRAP(int, mtx_lock, (pthread_mutex_t * Mutex), (Mutex)) {
  return statusOf(lockMutex(Mutex, Patience::forever(), "mtx_lock"));
}

FENCEPOST_WRAP(int, mtx_trylock, (pthread_mutex_t * Mutex), (Mutex)) {
  return statusOf(lockMutex(Mutex, Patience::none(), "mtx_trylock"));
}

FENCEPOST_WRAP(int, mtx_timedlock,
               (pthread_mutex_t * Mutex, const timespec *Deadline),
               (Mutex, Deadline)) {
  return statusOf(lockMutex(Mutex, Patience::until(CLOCK_REALTIME, Deadline),
                            "mtx_timedlock"));
}

FENCEPOST_WRAP(int, mtx_unlock, (pthread_mutex_t * Mutex), (Mutex)) {
  return statusOf(unlockMutex(Mutex, "mtx_unlock"));
}

FENCEPOST_WRAP(int, cnd_init, (pthread_cond_t * Condition), (Condition)) {
  initCondition(Condition, CLOCK_REALTIME);
  return thrd_success;
}

FENCEPOST_WRAP(void, cnd_destroy, (pthread_cond_t * Condition), (Condition)) {
  destroyCondition(Condition, "cnd_destroy");
}

FENCEPOST_WRAP(int, cnd_signal, (pthread_cond_t * Condition), (Condition)) {
  notifyCondition(Condition, 1, "cnd_signal");
  return thrd_success;
}

FENCEPOST_WRAP(int, cnd_broadcast, (pthread_cond_t * Condition), (Condition)) {
  notifyCondition(Condition, MaxThreads, "cnd_broadcast");
  return thrd_success;
}

FENCEPOST_WRAP(int, cnd_wait,
               (pthread_cond_t * Condition, pthread_mutex_t *Mutex),
               (Condition, Mutex)) {
  return statusOf(
      awaitCondition(Condition, Mutex, Patience::forever(), "cnd_wait"));
}

FENCEPOST_WRAP(int, cnd_timedwait,
               (pthread_cond_t * Condition, pthread_mutex_t *Mutex,
                const timespec *Deadline),
               (Condition, Mutex, Deadline)) {
  return statusOf(awaitCondition(Condition, Mutex,
                                 Patience::until(CLOCK_REALTIME, Deadline),
                                 "cnd_timedwait"));
}

} // namespace fencepost
