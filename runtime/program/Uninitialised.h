// The content of fresh memory, and the reads that see it.

#ifndef FENCEPOST_PROGRAM_UNINITIALISED_H
#define FENCEPOST_PROGRAM_UNINITIALISED_H

#include "program/Running.h"

namespace fencepost {

/// Each byte of fresh memory has these bits so. The others vary from byte to
/// byte. As a pointer it is invalid, and as a flag it is true.
inline constexpr Value FreshBits = 0xa1a1a1a1a1a1a1a1;
inline constexpr Value FreshMask = 0xe1e1e1e1e1e1e1e1;

/// Of at most eight bytes.
constexpr bool looksUninitialised(Value V, size_t Size) {
  return ((V ^ FreshBits) & FreshMask) << (64 - 8 * Size) == 0;
}

/// Gives dead memory the content that it has when it is allocated.
void fillAsFresh(Address, size_t Size);

[[gnu::noinline]] void checkSuspectRead(Address, size_t Size, Value);

/// Follows a read that gave the program a value.
inline void checkInitialised(Address A, size_t Size, Value V) {
  if (looksUninitialised(V, Size) || (!V && Running.Recording)) [[unlikely]]
    checkSuspectRead(A, Size, V);
}

/// Follows a copy between two words of the arena: what was not set stays so.
void copyUnset(Address To, Address From, size_t Size);
/// For a word that has changed while uninstrumented code ran.
void noteForeignWrite(Shadow &, Address Word);

/// Follows a scheduled access to the arena.
void checkScheduledAccess(const Operation &, const Answer &);

} // namespace fencepost

#endif
