// Strong types for threads and addresses.

#ifndef FENCEPOST_SUPPORT_IDS_H
#define FENCEPOST_SUPPORT_IDS_H

#include <array>
#include <cstddef>
#include <cstdint>
#include <type_traits>

namespace fencepost {

/// The number behind a strong type.
template <typename Id> constexpr auto raw(Id I) {
  return static_cast<std::underlying_type_t<Id>>(I);
}

/// A thread, named by its parent and its place among that parent's children,
/// so that the name does not depend on the schedule.
enum class ThreadId : uint8_t { Main = 0, None = 255 };
inline constexpr unsigned MaxThreads = 128;

template <typename T> struct PerThread : std::array<T, MaxThreads> {
  T &operator[](ThreadId I) { return this->data()[raw(I)]; }
  const T &operator[](ThreadId I) const { return this->data()[raw(I)]; }
};

enum class Address : uintptr_t { Null = 0 };

inline Address addressOf(const volatile void *P) {
  return Address{reinterpret_cast<uintptr_t>(P)};
}
template <typename T = void> T *pointerTo(Address A) {
  return reinterpret_cast<T *>(raw(A));
}
constexpr Address operator+(Address A, size_t N) { return Address{raw(A) + N}; }
constexpr size_t operator-(Address A, Address B) { return raw(A) - raw(B); }

/// The content of a cell, zero-extended. A 16-byte content is interned.
using Value = uint64_t;

} // namespace fencepost

#endif
