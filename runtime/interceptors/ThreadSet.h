// Sets of threads that fit in a cell: those that sleep on a primitive, or share
// a lock.

#ifndef FENCEPOST_INTERCEPTORS_THREADSET_H
#define FENCEPOST_INTERCEPTORS_THREADSET_H

#include "support/Ids.h"

#include <utility>

namespace fencepost {

/// An immutable multiset. Equal sets have equal numbers; the empty set is zero.
class ThreadSet {
public:
  /// As a futex's bitset, a member's tag says which wakes concern it.
  static constexpr uint32_t AnyTag = UINT32_MAX;
  /// The bits of a cell that hold the number; the rest are the primitive's.
  static constexpr Value Mask = UINT32_MAX;

  explicit ThreadSet(Value Cell) : Number(Cell & Mask) {}

  Value number() const { return Number; }
  bool empty() const { return Number == 0; }
  unsigned size() const;
  bool contains(ThreadId Thread) const;
  /// The member at Index in the order of threads, and its tag.
  std::pair<ThreadId, uint32_t> operator[](unsigned Index) const;
  ThreadSet with(ThreadId Thread, uint32_t Tag = AnyTag) const;
  /// Removes one occurrence.
  ThreadSet without(ThreadId Thread) const;

  /// How many ways there are to remove Count members whose tags meet Tag, or
  /// all of them if there are fewer. The answer saturates.
  uint64_t waysToWake(uint64_t Count, uint32_t Tag) const;
  /// The set that is left by one of the ways that waysToWake counts.
  ThreadSet afterWaking(uint64_t Count, uint32_t Tag, uint64_t Way) const;

private:
  Value Number;
};

} // namespace fencepost

#endif
