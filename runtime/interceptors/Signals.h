// What a new thread inherits of the handling of signals.

#ifndef FENCEPOST_INTERCEPTORS_SIGNALS_H
#define FENCEPOST_INTERCEPTORS_SIGNALS_H

#include "support/Ids.h"

#include <pthread.h>

namespace fencepost {

/// Gives a thread that is about to be created the mask in Attributes, which may
/// be null and is the caller's own copy, or else the running thread's mask.
void passOnSignalMask(ThreadId Child, const pthread_attr_t *Attributes);

} // namespace fencepost

#endif
