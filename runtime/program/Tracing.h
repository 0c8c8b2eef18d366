// Finds which memory a prebuilt library touches while other threads exist.
//
// Its loads and atomics are not instrumented. So what it touches counts as
// plain accesses, and if one of them races, the program is refused: the library
// may be right, and may be wrong.

#ifndef FENCEPOST_PROGRAM_TRACING_H
#define FENCEPOST_PROGRAM_TRACING_H

#include "program/Running.h"

#include <csignal>

namespace fencepost {

/// Precedes a Traced call. Library is empty for code in the executable.
void beginTracedCall(const Site &, const void *Target, const char *Name,
                     const char *Library);
[[gnu::noinline]] void traceRunningCall();
/// Starts tracing again if control is about to return to such a call.
inline void resumeTracing() {
  if (Running.Mirrored) [[unlikely]]
    traceRunningCall();
}
void endTracing();

/// Each takes the accesses since the last call of either.
void checkTracedAccesses();
void forgetTracedAccesses();

/// Returns false if the signal is the program's own crash.
bool handleTracingSignal(int Signal, const siginfo_t &, void *Context);

/// For a race. If a library may be party to it, prepares the halt that follows
/// from that, and returns true.
bool blameLibrary(Address Word, ByteMask);

/// Whether the dynamic linker keeps an address here, which no thread can race
/// on.
bool isLinkage(Address);

} // namespace fencepost

#endif
