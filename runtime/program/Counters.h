// The counters that loops carry: idle ones, and those of bounded spins.

#ifndef FENCEPOST_PROGRAM_COUNTERS_H
#define FENCEPOST_PROGRAM_COUNTERS_H

#include "program/Running.h"

namespace fencepost {

/// A loop must come round so often, and differ only in what it counts, before
/// the search starts again to leave that out.
inline constexpr uint32_t LapsBeforeShortening = 2;

/// Appends what a thread's next jump depends on.
void identifySpins(const Thread &, std::vector<uint64_t> &Words);

/// The part of a back edge that every loop has; see Loops.cpp.
void endRound(const Site &, LoopState &, bool Same);
/// Learns a tally if the round has updated a cell that may be one.
void considerTally(LoopState &);

} // namespace fencepost

#endif
