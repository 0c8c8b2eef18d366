// Condition variables, as <threads.h> uses them.

#ifndef FENCEPOST_INTERCEPTORS_CONDITIONS_H
#define FENCEPOST_INTERCEPTORS_CONDITIONS_H

#include "interceptors/Clock.h"

#include <pthread.h>

namespace fencepost {

void initCondition(pthread_cond_t *Condition, clockid_t Clock);
void destroyCondition(pthread_cond_t *Condition, const char *Call);
/// Wakes up to Count waiters.
void notifyCondition(pthread_cond_t *Condition, unsigned Count,
                     const char *Call);
/// Returns an error number.
int awaitCondition(pthread_cond_t *Condition, pthread_mutex_t *Mutex,
                   Patience Wait, const char *Call);

} // namespace fencepost

#endif
