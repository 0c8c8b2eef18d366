// Asks the search for linked accesses, and keeps what it cannot see of a link.

#include "program/Links.h"

#include "program/Access.h"
#include "program/CarryOver.h"
#include "program/Races.h"
#include "program/Running.h"

#include <utility>

namespace fencepost {
namespace {

/// B says that a plain write or a clrex has broken the link, which the graph
/// does not show.
Effect applyConditionalStore(const Operation &Op, Value, unsigned Variant) {
  if (Variant || Op.B)
    return {.Does = Effect::Read, .Spurious = Variant != 0};
  return {.Does = Effect::Write, .More = true, .New = Op.A};
}

uint64_t tagOfCell(Address Cell, uint8_t Size) { return raw(Cell) << 8 | Size; }

} // namespace

Value loadLinked(Address Cell, uint8_t Size, Order Ordering) {
  Running.Self->HasLink = true;
  Running.Self->SinceLink = Thread::KeptLink;
  reconsiderDirectness();
  Value Old = perform({.Kind = OpKind::Load,
                       .Ordering = Ordering,
                       .Size = Size,
                       .Flags = Operation::Linked,
                       .Cell = Cell},
                      nullptr)
                  .Old;
  Running.Self->LinkStamp = plainWriteStamp(Cell, Size);
  return Old;
}

bool storeConditional(Address Cell, uint8_t Size, Value New, Order Ordering) {
  bool Broken = Running.Self->SinceLink == Thread::ClearedLink ||
                Running.Self->LinkStamp != plainWriteStamp(Cell, Size);
  Running.Self->HasLink = true;
  reconsiderDirectness();
  bool Stored = perform({.Kind = OpKind::Update,
                         .Ordering = Ordering,
                         .Size = Size,
                         .Flags = Operation::Conditional,
                         .Cell = Cell,
                         .A = New,
                         .B = Broken,
                         .Apply = applyConditionalStore},
                        nullptr)
                    .Wrote;
  Running.Self->HasLink = false;
  reconsiderDirectness();
  return Stored;
}

Value loadExclusive(Address Cell, uint8_t Size, Order Ordering) {
  Running.Self->ExclusiveCell = tagOfCell(Cell, Size);
  return loadLinked(Cell, Size, Ordering);
}

bool storeExclusive(Address Cell, uint8_t Size, Value New, Order Ordering) {
  uint64_t Last = std::exchange(Running.Self->ExclusiveCell, 0);
  if (Last && Running.Self->SinceLink == Thread::WroteLinkedCell)
    refuse("a store-exclusive after its own thread's store to those bytes");
  if (Last && Last != tagOfCell(Cell, Size))
    refuse(
        "a store-exclusive to other bytes than the last load-exclusive read");
  return storeConditional(Cell, Size, New, Ordering);
}

void clearExclusive() {
  Running.Self->ExclusiveCell = 0;
  Running.Self->SinceLink = Thread::ClearedLink;
}

void noteWriteWhileExclusive(Address Start, size_t Size) {
  Thread &Self = *Running.Self;
  Address Cell{Self.ExclusiveCell >> 8};
  if (Start < Cell + (Self.ExclusiveCell & UINT8_MAX) && Cell < Start + Size)
    Self.SinceLink = Thread::WroteLinkedCell;
}

unsigned chooseTearing(unsigned Ways) {
  if (Running.Mode.StandsFor)
    denyCarryOver(*__fencepost_frame->At);
  Thread &Self = *Running.Self;
  if (!runsOutOfOrder(Running.Mode.MemoryModel) || Self.IsAlone)
    return 0;
  // No progress may depend on a torn load, so it counts as spurious. To
  // graph/Gaps.cpp it then begins a new row of spurious returns.
  unsigned Way = request(OpKind::Choose, 1 + Ways, 1, "ldxp");
  if (Way)
    Self.Waits.Spurious.State = 0;
  return Way;
}

} // namespace fencepost
