// A thread's locals and thread-locals.

#ifndef FENCEPOST_PROGRAM_LOCALS_H
#define FENCEPOST_PROGRAM_LOCALS_H

#include "program/Image.h"

namespace fencepost {

/// Gives the running thread its copies of the thread-locals.
void beginThreadLocals();
/// The whole words that hold all of a thread's copies.
Region threadLocalsOf(ThreadId Home);

} // namespace fencepost

#endif
