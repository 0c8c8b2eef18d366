// Calls into code that is not instrumented. Its writes are found by comparing
// the program's memory with a mirror taken before the call.

#ifndef FENCEPOST_PROGRAM_FOREIGN_H
#define FENCEPOST_PROGRAM_FOREIGN_H

#include "program/Calls.h"
#include "program/Thread.h"

namespace fencepost {

ForeignCall classifyCall(Frame *, const Site *, const void *Target);
/// Precedes a call at a site. Refuses the callee, or prepares to find what it
/// does.
void beginCall(Frame *, const Site *, const void *Target);

/// Takes a new mirror if the thread is about to continue such a call.
void resumeForeignCall(Thread &);
/// Puts the differences on the trail and checks them for races.
void compareWithMirror();
/// As compareWithMirror, for a step that goes on.
void catchUpWithForeignCalls();
/// Puts the differences on the trail after the thread has halted.
void abandonMirror();

/// Whether a function is instrumented, and says that a parameter decides
/// nothing.
bool isIdleParameter(const void *Function, uint64_t Number);

/// Whether a frame's current site is a call of such code.
bool callsForeignCode(const Frame &);

} // namespace fencepost

#endif
