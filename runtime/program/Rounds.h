// Makes the sightings of Sightings.h, and keeps the rounds that they call for.

#ifndef FENCEPOST_PROGRAM_ROUNDS_H
#define FENCEPOST_PROGRAM_ROUNDS_H

#include "program/Facts.h"
#include "program/Races.h"

namespace fencepost {

/// Follows assumeFacts.
void resetSightings();

/// Notes an access of the running thread.
void sight(Fact::Topic, Address Word, ByteMask, AccessKind, bool IsScheduled);

/// For a round of the loop that is a wait, and began after so many operations.
/// Whether the thread is to go on all the same.
bool keepsRound(LoopState &, uint32_t Operations);

} // namespace fencepost

#endif
