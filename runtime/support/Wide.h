// Lets a Value stand for the content of a 16-byte cell.

#ifndef FENCEPOST_SUPPORT_WIDE_H
#define FENCEPOST_SUPPORT_WIDE_H

#include "support/Ids.h"
#include "support/Interner.h"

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

} // namespace fencepost

#endif
