// Which pthread_t a thread has, and when another may have it again.

#ifndef FENCEPOST_INTERCEPTORS_IDENTITIES_H
#define FENCEPOST_INTERCEPTORS_IDENTITIES_H

#include "interceptors/Records.h"

#include <pthread.h>

namespace fencepost {

inline ThreadDescriptor &descriptorOf(ThreadId Thread) {
  return thisProcess().Threads[Thread];
}

/// The thread that a pthread_t names. Fails the execution if it names none.
ThreadId threadNamedBy(pthread_t Handle, const char *Call);

// These may switch threads.

/// Gives a thread that is about to be created its home.
ThreadId assignHome(ThreadId Child);
/// Follows a join, once nothing more of the thread's is needed.
void noteJoined(ThreadId);
/// The thread has been detached, or has ended. Once both have happened, its
/// identity may be reused.
void noteDeparture(ThreadId, bool Detached);

} // namespace fencepost

#endif
