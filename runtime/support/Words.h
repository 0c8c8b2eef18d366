// Memory as aligned eight-byte words, and the bytes within one.

#ifndef FENCEPOST_SUPPORT_WORDS_H
#define FENCEPOST_SUPPORT_WORDS_H

#include "support/Ids.h"

#include <algorithm>
#include <cstring>

namespace fencepost {

/// A set of the bytes of one aligned eight-byte word.
using ByteMask = uint8_t;

constexpr Address wordOf(Address A) { return Address{raw(A) & ~uintptr_t{7}}; }
/// The bytes of [A, A + Size), which must lie in one word.
constexpr ByteMask maskOf(Address A, size_t Size) {
  return static_cast<ByteMask>(((1U << Size) - 1) << (raw(A) & 7));
}

/// Calls Visit(start, size) for each piece of a range that lies in one word.
template <typename F> void forEachPiece(Address A, size_t Size, F Visit) {
  while (Size) {
    size_t Piece = std::min<size_t>(Size, 8 - (raw(A) & 7));
    Visit(A, Piece);
    A = A + Piece;
    Size -= Piece;
  }
}

/// Of at most eight bytes.
inline Value loadBytes(Address A, size_t Size) {
  auto Load = [A]<typename T>(T V) {
    std::memcpy(&V, pointerTo(A), sizeof V);
    return Value{V};
  };
  if (Size == 4)
    return Load(uint32_t{});
  if (Size == 8)
    return Load(uint64_t{});
  if (Size == 1)
    return Load(uint8_t{});
  Value V = 0;
  for (size_t I = 0; I < Size; ++I)
    V |= Value{pointerTo<uint8_t>(A)[I]} << (8 * I);
  return V;
}

inline void storeBytes(Address A, size_t Size, Value V) {
  if (Size == 4)
    std::memcpy(pointerTo(A), &V, 4);
  else if (Size == 8)
    std::memcpy(pointerTo(A), &V, 8);
  else if (Size == 1)
    std::memcpy(pointerTo(A), &V, 1);
  else
    for (size_t I = 0; I < Size; ++I)
      pointerTo<uint8_t>(A)[I] = static_cast<uint8_t>(V >> (8 * I));
}

} // namespace fencepost

#endif
