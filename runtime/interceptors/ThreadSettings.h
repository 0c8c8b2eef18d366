// What the kernel keeps for each thread besides its signals: its name, its
// processors and its priority.

#ifndef FENCEPOST_INTERCEPTORS_THREADSETTINGS_H
#define FENCEPOST_INTERCEPTORS_THREADSETTINGS_H

#include "support/Ids.h"

#include <pthread.h>

namespace fencepost {

/// The machine's count is fixed, so that a verdict does not depend on the host.
inline constexpr int Processors = 2;

// These may switch threads.

/// Gives a thread that is about to be created the settings in Attributes, which
/// may be null and is the caller's own copy, or else the running thread's.
void passOnSettings(ThreadId Child, const pthread_attr_t *Attributes);
/// Lets pthread_getattr_np see that Thread has been detached.
void showAsDetached(ThreadId Thread, const char *Call);

/// Explores each processor that the running thread may be on.
unsigned currentProcessor(const char *Call);

// As the system calls of the same purpose, with errno.
int getProcessor(unsigned *Processor, unsigned *Node);
long getAffinity(pid_t Thread, size_t Size, void *Set);
int setAffinity(pid_t Thread, size_t Size, const void *Set);
int controlProcess(int Option, void *Argument);

} // namespace fencepost

#endif
