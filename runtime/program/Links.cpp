// Asks the search for linked accesses, and keeps what it cannot see of a link.
//
// A round of a loop that only makes or loses a link counts as a wait. That
// holds while no store-conditional uses what was left there before the round
// began. Once one does, Fact::KeepsLink makes the link a part of what a round
// changes.

#include "program/Links.h"

#include "program/Access.h"
#include "program/Assumptions.h"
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

/// The thread's link has changed to the one that Term stands for.
void changeLink(uint64_t Term) {
  Running.Self->Waits.LinkIsNew = true;
  if (knowsAbout(Fact::KeepsLink))
    Running.Self->Waits.Sums.setLink(Term);
}

/// A load-linked has read Old. If it only repeats the operation before it, that
/// one could have read the same write, so the link is as good as it was.
void noteLink(Address Cell, uint8_t Size, Order Ordering, Value Old) {
  Thread &Self = *Running.Self;
  auto TermAt = [&](uint64_t Operations) {
    return fingerprint(
        Address{fingerprint(Address{tagOfCell(Cell, Size)}, Old)},
        Operations << 8 | raw(Ordering));
  };
  if (std::exchange(Self.NextRepeat, TermAt(Self.Operations + 1)) !=
      TermAt(Self.Operations))
    changeLink(TermAt(Self.Operations));
  Self.Waits.LinkIsNew = true;
}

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
  noteLink(Cell, Size, Ordering, Old);
  return Old;
}

bool storeConditional(Address Cell, uint8_t Size, Value New, Order Ordering) {
  if (!Running.Self->Waits.LinkIsNew && stopsAtWaits())
    requireFact({Fact::KeepsLink, 0, 0});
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
  changeLink(0);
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
  Running.Self->ExclusiveCell = Running.Self->NextRepeat = 0;
  changeLink(0);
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
