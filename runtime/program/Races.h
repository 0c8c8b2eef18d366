// Watches accesses for conflicts: against vector clocks, or by collecting each
// step's footprint, as the RunMode says.

#ifndef FENCEPOST_PROGRAM_RACES_H
#define FENCEPOST_PROGRAM_RACES_H

#include "fencepost/abi/Tables.h"
#include "program/Memory.h"

namespace fencepost {

enum class AccessKind : uint8_t { Read, Write, Free };

void createRaceDetector();

/// The detector's records are a stack that a search cuts back with the trail.
size_t raceRecordCount();
void dropRaceRecords(size_t Count);

/// Each checks an access by the running thread to bytes of one word, and
/// remembers it. A race ends the execution.
void watchPlain(Shadow &, Address Word, ByteMask, AccessKind);
void watchAtomic(Shadow &, Address Word, ByteMask, AccessKind, int32_t Epoch);
/// As a plain write, but a race only shows that the loop has no scratch.
void watchReserved(Shadow &, Address Word, ByteMask, const Site &Loop);
/// Before any thread runs: makes each plain access to the bytes show that they
/// are no partner for the load.
void watchPartner(Shadow &, ByteMask, const Site &Load);

/// Makes a sighting of each access of the running thread's waiting round that
/// the next round may not repeat; see Sightings.h.
void sightRound(int32_t FirstEpoch, bool Repeats);

/// A number that changes with each plain write to a cell, even of the same
/// value, that follows a scheduled access to it. Zero with footprints.
uint64_t plainWriteStamp(Address Cell, size_t Size);

void beginFootprint();
void endFootprint();

} // namespace fencepost

#endif
