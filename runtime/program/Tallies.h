// Counters in memory that decide nothing.

#ifndef FENCEPOST_PROGRAM_TALLIES_H
#define FENCEPOST_PROGRAM_TALLIES_H

#include "program/Running.h"

namespace fencepost {

/// Until the first thread is created, all counters count as they are written
/// to.
inline bool isSettingUp() {
  return Running.Self->Id == ThreadId::Main && !Running.Self->Children;
}

/// Precedes a read of some bytes of a word that has a tally among them.
[[gnu::cold]] void checkTallyRead(const Shadow &, Address, size_t Size);

/// Precedes each read of the program's memory, within one word.
inline void noteReadOf(const Shadow &S, Address A, size_t Size) {
  if (S.Tally & maskOf(A, Size)) [[unlikely]]
    checkTallyRead(S, A, Size);
}
/// Precedes a call of code whose reads are not seen.
void noteUnseenReads();

bool isTally(Address, size_t Size);
/// Whether the cell is no tally, but may become one.
bool mayBecomeTally(Address, size_t Size);
[[noreturn]] void learnTally(Address, size_t Size);

} // namespace fencepost

#endif
