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

/// For a round that is about to be removed, and began after so many operations.
/// Whether one of its accesses is suspected of a race; if not, they are
/// sighted. Repeats says that the next round would begin just as this one did.
bool roundMayRace(uint32_t Operations, bool Repeats);
/// As roundMayRace, for a wait. Whether the thread is to go on all the same.
bool keepsRound(LoopState &, uint32_t Operations, bool Repeats);

} // namespace fencepost

#endif
