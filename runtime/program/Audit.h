// The invariants of the program layer, for --self-check.

#ifndef FENCEPOST_PROGRAM_AUDIT_H
#define FENCEPOST_PROGRAM_AUDIT_H

#include "program/Thread.h"

namespace fencepost {

/// Ends the process if a thread that has just been suspended is malformed.
void auditThread(const Thread &);
/// Whether undoing has left the program's memory as it was at the first call.
bool isAsLoaded();

} // namespace fencepost

#endif
