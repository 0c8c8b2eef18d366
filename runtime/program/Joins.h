// Joining threads, several at a time where that makes no difference.

#ifndef FENCEPOST_PROGRAM_JOINS_H
#define FENCEPOST_PROGRAM_JOINS_H

#include "program/Running.h"

namespace fencepost {

/// Whether the main thread has gone past joins that are still to be made. Only
/// a search that keeps the threads in place may ask this of a suspended one.
inline bool mainIsAhead() { return TheThreads[ThreadId::Main]->Deferred; }

/// Precedes each call of a library by a thread that has Deferred joins.
void watchCallAhead();
/// Follows a step of a thread that has Deferred joins, and each step that
/// halts.
void checkDeferredJoins(Thread &);
/// Starts the search again, with each join made where the program has it.
[[noreturn]] void stopDeferringJoins();

} // namespace fencepost

#endif
