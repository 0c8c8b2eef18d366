// What runs when a thread or the process ends.

#ifndef FENCEPOST_INTERCEPTORS_EXIT_H
#define FENCEPOST_INTERCEPTORS_EXIT_H

namespace fencepost {

/// Destroys the running thread's thread-local objects, the newest first.
void destroyThreadLocals();

/// Makes ready the futures whose values were set for the running thread's exit.
void makeFuturesReady();

/// Runs the destructors of the running thread's thread-specific data.
void destroySpecifics();

} // namespace fencepost

#endif
