/* The library's mutex: THREADS! executions. */
#include <pthread.h>

static pthread_mutex_t guard = PTHREAD_MUTEX_INITIALIZER;

static void acquire(int self) { pthread_mutex_lock(&guard); }

static void release(int self) { pthread_mutex_unlock(&guard); }

#include "contend.h"
