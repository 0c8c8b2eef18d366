// Lists what can happen in a state of a machine with store buffers.

#include "states/BufferMachine.h"

namespace fencepost::states {

bool BufferMachine::isBuffered(const LocalState &L) const {
  return L.Next.Kind == OpKind::Store && Rule != Buffering::None &&
         L.Next.Ordering != Order::SeqCst && !L.InBlock;
}

bool BufferMachine::awaitsAnnouncedStore(const State &S, unsigned Slot) const {
  const Operation &Op = local(S, Slot).Next;
  for (unsigned Other = 1; Other < width(); ++Other)
    for (const BufferedStore &Store : buffer(S, Other))
      if (Store.Announced && Store.overlaps(Op.Cell, Op.Size))
        return true;
  return false;
}

inline void BufferMachine::listAccess(const State &S, unsigned Slot,
                                      std::vector<Move> &Out) {
  const LocalState &L = local(S, Slot);
  const Operation &Op = L.Next;
  if ((Op.Flags & Operation::Informed) && awaitsAnnouncedStore(S, Slot))
      [[unlikely]]
    return;
  Move M{.Slot = Slot};
  if (L.IsMortal && !isAlive(S.memory(), Op)) {
    M.CellIsDead = true;
    return Out.push_back(M);
  }
  if (Op.Kind == OpKind::Store) {
    M.Does = {.Does = Effect::Write, .New = Op.A};
    M.Reply.Wrote = true;
    return Out.push_back(M);
  }

  Value Old = readNext(S.memory(), L);
  if (processor(S, Slot).Stores != BufferId::Empty)
    Old = forward(buffer(S, Slot), Op.Cell, Op.Size, Old);
  M.Reply.Old = Old;
  if (Op.Kind == OpKind::Load || ((Op.Flags & Operation::Conditional) &&
                                  processor(S, Slot).Link != Op.Cell)) {
    M.Does.Does = Effect::Read;
    return Out.push_back(M);
  }
  for (M.Does.More = true; M.Does.More; ++M.Reply.Variant) {
    M.Does = Op.Apply(Op, Old, M.Reply.Variant);
    M.Reply.Wrote = M.Does.Does == Effect::Write;
    if (M.Does.Does != Effect::Sleep)
      Out.push_back(M);
  }
}

/// The variants of an Update that need not wait for the buffer to empty.
void BufferMachine::listUnfenced(const State &S, unsigned Slot,
                                 std::vector<Move> &Out) {
  auto First = static_cast<ptrdiff_t>(Out.size());
  listAccess(S, Slot, Out);
  Out.erase(std::remove_if(Out.begin() + First, Out.end(),
                           [](const Move &M) { return !M.Does.Unfenced; }),
            Out.end());
}

/// Returns false if the buffer bound left the operation out.
inline bool BufferMachine::listOperation(const State &S, unsigned Slot,
                                         std::vector<Move> &Out) {
  const LocalState &L = local(S, Slot);
  const Operation &Op = L.Next;
  if (processor(S, Slot).Stores != BufferId::Empty) {
    BufferView Waiting = buffer(S, Slot);
    if (drains(Op, {}) && !isDrained(Waiting)) {
      if (Op.Kind == OpKind::Update)
        listUnfenced(S, Slot, Out);
      return true;
    }
    if (isBuffered(L) &&
        std::ranges::count(Waiting, 0, &BufferedStore::Plain) >=
            How.BufferBound)
      return false;
  }
  if (Op.Kind <= OpKind::Update)
    listAccess(S, Slot, Out);
  else if (Op.Kind < OpKind::Wait)
    listWithoutCell(S, Slot, Out);
  return true;
}

// Such an operation commutes with every other move and cannot be disabled, so
// it is enough to do it first. No cycle consists of them alone, as each ends a
// thread, joins one or lengthens a buffer. The thread must have no plain access
// in flight, nor drain one from its buffer, or the state in which that races
// would be skipped.
inline bool BufferMachine::isIndependent(const State &S, unsigned Slot) const {
  const LocalState &L = local(S, Slot);
  if (L.InFlight != FootprintId::Empty)
    return false;
  if (L.Next.Kind == OpKind::Finish || L.Next.Kind == OpKind::Join)
    return processor(S, Slot).Stores == BufferId::Empty;
  return isBuffered(L) && !L.IsMortal;
}

uint8_t BufferMachine::listMoves(const State &S, std::vector<Move> &Out) {
  Out.clear();
  uint8_t Flags = 0;
  unsigned Owner = 0;
  bool HasIndependent = false;
  for (unsigned Slot : SlotsByThread) {
    const LocalState &L = local(S, Slot);
    Flags |= flagsOf(S, Slot);
    Owner = L.InBlock ? Slot : Owner;
    HasIndependent |= isIndependent(S, Slot);
  }
  if (Owner) {
    listOperation(S, Owner, Out);
    return Flags | Reduced;
  }
  if (HasIndependent && How.PartialOrder)
    for (unsigned Slot : SlotsByThread)
      if (isIndependent(S, Slot) && listOperation(S, Slot, Out) && !Out.empty())
        return Flags | Reduced;

  for (unsigned Slot : SlotsByThread) {
    if (!listOperation(S, Slot, Out))
      Flags |= BufferFull;
    BufferView Waiting = buffer(S, Slot);
    for (uint32_t I = 0; I < Waiting.size(); ++I)
      if (canFlush(Waiting, I, Rule))
        Out.push_back({.Slot = Slot, .Flush = I});
  }
  return Flags;
}

} // namespace fencepost::states
