// The parts of std::shared_ptr to which C++ gives no meaning as libstdc++ has
// written them. lib/Libraries.cpp calls these in their place.
//
// An owner lets go by an acquire load of both counts as one word. If it is the
// only owner and there is no weak pointer, that is all; otherwise it makes an
// acq_rel decrement. Here the counts are read one at a time. A weak pointer may
// be locked and dropped between two such reads, so an owner that seems to be
// alone makes sure of it by an update that orders nothing.

#include "interceptors/Interceptor.h"

#include <atomic>

namespace fencepost {
namespace {

constexpr const char *PointerCall = "std::shared_ptr";

/// The two counts as one word, if both are 1.
constexpr uint64_t SoleOwner = uint64_t{1} << 32 | 1;

Value performInlined(Operation Op) {
  Op.Purpose = Operation::Inlined;
  return perform(Op, PointerCall).Old;
}

Value acquireCount(uint32_t *Count) {
  return performInlined({.Kind = OpKind::Load,
                         .Ordering = Order::Acquire,
                         .Size = sizeof *Count,
                         .Cell = addressOf(Count)});
}

Effect subtractOne(const Operation &, Value Old, unsigned) {
  return writes(static_cast<uint32_t>(Old - 1));
}

Effect leaveUnlessLast(const Operation &Op, Value Old, unsigned Variant) {
  return Old == 1 ? reads() : subtractOne(Op, Old, Variant);
}

Effect leaveIfLast(const Operation &, Value Old, unsigned) {
  return Old == 1 ? writesUnfenced(0) : reads();
}

} // namespace

uint64_t __fencepost_release_owner(void *Counts) {
  auto *Owners = static_cast<uint32_t *>(Counts);
  uint32_t *Watchers = Owners + 1;
  if (!inProgram())
    return std::atomic_ref(*Owners).fetch_sub(1);

  // With other owners the load would only add executions: the decrement orders
  // all that it does.
  if (Value Old =
          performInlined(updateOf(Owners, Order::AcqRel, leaveUnlessLast));
      Old != 1)
    return Old;
  if (acquireCount(Owners) != 1 || acquireCount(Watchers) != 1 ||
      performInlined(unfenced(updateOf(Owners, Order::Relaxed, leaveIfLast))) !=
          1)
    return performInlined(flagged(
        Operation::AlwaysWrites, updateOf(Owners, Order::AcqRel, subtractOne)));
  // There can be no new owner now, and so no first weak pointer.
  acquireCount(Owners);
  return acquireCount(Watchers) == 1 ? SoleOwner : 1;
}

// A library's load is kept before its thread's later writes, and so before the
// unlock. It orders nothing else.
void *__fencepost_load_guarded(void *Cell) {
  auto *Pointer = static_cast<void **>(Cell);
  if (!inProgram())
    return std::atomic_ref(*Pointer).load();
  return pointerTo<void>(
      Address{loadAtomic(Pointer, Order::Relaxed, PointerCall)});
}

} // namespace fencepost
