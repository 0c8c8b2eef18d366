// The lives of threads, as the interceptors share them.

#ifndef FENCEPOST_INTERCEPTORS_THREADS_H
#define FENCEPOST_INTERCEPTORS_THREADS_H

#include <sys/types.h>

namespace fencepost {

/// Runs the running thread's destructors and ends it with Result.
[[noreturn]] void endThread(void *Result);

/// The running thread's number, as the kernel would give it.
pid_t kernelThreadId();
inline constexpr pid_t ProcessId = 1000;

} // namespace fencepost

#endif
