// Mutexes, as condition variables and <threads.h> use them.

#ifndef FENCEPOST_INTERCEPTORS_MUTEXES_H
#define FENCEPOST_INTERCEPTORS_MUTEXES_H

#include "interceptors/Clock.h"

#include <pthread.h>

namespace fencepost {

// Each returns an error number, as the pthread functions do.

int initMutex(pthread_mutex_t *Mutex, int Type);
int destroyMutex(pthread_mutex_t *Mutex, const char *Call);
int lockMutex(pthread_mutex_t *Mutex, Patience Wait, const char *Call);
/// Fails the execution unless the running thread holds Mutex.
int unlockMutex(pthread_mutex_t *Mutex, const char *Call);
/// Whether Mutex is of a type that answers EPERM to a thread that does not hold
/// it, and the running thread does not.
bool rejectsUnlock(pthread_mutex_t *Mutex, const char *Call);

} // namespace fencepost

#endif
