// Lets a Value stand for the content of a 16-byte cell.

#ifndef FENCEPOST_SUPPORT_WIDE_H
#define FENCEPOST_SUPPORT_WIDE_H

#include "support/Interner.h"
#include "support/Words.h"

#include <bit>

namespace fencepost {

inline Interner WideValues;

/// May allocate, so a running thread needs a RuntimeScope.
inline Value packWide(uint64_t Low, uint64_t High) {
  return Low | High ? WideValues.intern(std::array{Low, High}) : 0;
}

inline std::array<uint64_t, 2> unpackWide(Value V) {
  if (!V)
    return {};
  return {WideValues[V][0], WideValues[V][1]};
}

/// What a cell of up to 16 bytes holds.
inline Value readCell(Address A, unsigned Size) {
  return Size <= 8 ? loadBytes(A, Size)
                   : packWide(loadBytes(A, 8), loadBytes(A + 8, 8));
}

/// A cell's content as it lies in memory, with zeros after it.
using ValueBytes = std::array<uint8_t, 16>;

inline ValueBytes bytesOfValue(Value V, size_t Size) {
  return std::bit_cast<ValueBytes>(Size > 8 ? unpackWide(V)
                                            : std::array<uint64_t, 2>{V, 0});
}

inline Value valueOfBytes(const ValueBytes &Bytes, size_t Size) {
  auto [Low, High] = std::bit_cast<std::array<uint64_t, 2>>(Bytes);
  return Size > 8 ? packWide(Low, High) : Low;
}

} // namespace fencepost

#endif
