// Lets malloc return an address again, where that can make a difference.

#ifndef FENCEPOST_PROGRAM_REUSE_H
#define FENCEPOST_PROGRAM_REUSE_H

#include "program/Memory.h"

#include <optional>

namespace fencepost {

/// A pointer may carry a tag of so many bits, above or below its address.
inline constexpr unsigned TagBits = 64 - platform::AddressBits;

[[gnu::noinline]] void noteArenaComparison(Value, Value);

/// The running thread has compared two values.
inline void noteComparison(Value A, Value B) {
  constexpr Value Telltales = raw(arena::Start) | raw(arena::Start) << TagBits;
  if ((A & B & Telltales) && A != B) [[unlikely]]
    noteArenaComparison(A, B);
}

/// Follows the end of a block's life. May switch threads.
void offerForReuse(Address Block, size_t Size);
/// Explores putting the block that would lie at Fresh where a freed one was.
/// May switch threads.
std::optional<Address> reuseInstead(Address Fresh, size_t Size,
                                    size_t Alignment);

} // namespace fencepost

#endif
