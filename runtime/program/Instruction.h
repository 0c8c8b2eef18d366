// The x86-64 instruction that a signal has stopped at. Context is the handler's
// third argument.

#ifndef FENCEPOST_PROGRAM_INSTRUCTION_H
#define FENCEPOST_PROGRAM_INSTRUCTION_H

#include "support/Ids.h"

namespace fencepost {

Address instructionOf(void *Context);
bool faultWasWrite(void *Context);
/// No less than the bytes that it accesses.
size_t widthOfAccess(void *Context);
/// Whether SIGTRAP is to follow it.
void stopAfterInstruction(void *Context, bool Stop);

} // namespace fencepost

#endif
