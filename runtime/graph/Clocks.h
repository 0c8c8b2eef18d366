// Vector clocks, as arrays whose width is a multiple of four.

#ifndef FENCEPOST_GRAPH_CLOCKS_H
#define FENCEPOST_GRAPH_CLOCKS_H

#include <cstdint>

namespace fencepost::graph {

using FourEntries = int32_t __attribute__((vector_size(16)));

inline void assignClock(int32_t *To, const int32_t *From, unsigned Width) {
  for (unsigned I = 0; I < Width; I += 4) {
    *reinterpret_cast<FourEntries *>(To + I) =
        *reinterpret_cast<const FourEntries *>(From + I);
    // Keeps these few words from becoming a call of memcpy.
    __asm__("");
  }
}

/// To becomes the later of A and B in each entry.
inline void joinClocks(int32_t *To, const int32_t *A, const int32_t *B,
                       unsigned Width) {
  for (unsigned I = 0; I < Width; I += 4) {
    FourEntries X = *reinterpret_cast<const FourEntries *>(A + I);
    FourEntries Y = *reinterpret_cast<const FourEntries *>(B + I);
    *reinterpret_cast<FourEntries *>(To + I) = X > Y ? X : Y;
    __asm__("");
  }
}

inline bool clocksDiffer(const int32_t *A, const int32_t *B, unsigned Width) {
  FourEntries Bits{};
  for (unsigned I = 0; I < Width; I += 4)
    Bits |= *reinterpret_cast<const FourEntries *>(A + I) ^
            *reinterpret_cast<const FourEntries *>(B + I);
  return Bits[0] | Bits[1] | Bits[2] | Bits[3];
}

} // namespace fencepost::graph

#endif
