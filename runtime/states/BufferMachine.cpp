// Applies a move to a state of a machine with store buffers.

#include "states/BufferMachine.h"

namespace fencepost::states {

/// A write reaches memory.
inline void BufferMachine::commit(State &S, unsigned Slot, Address Cell,
                                  unsigned Size, Value V, WordId Word) {
  S.Parts[0] = raw(write(S.memory(), Cell, Size, V, Word));
  if (!UsesLinks)
    return;
  for (unsigned Other = 1; Other < width(); ++Other) {
    Processor P = processor(S, Other);
    // A byte that was read from the thread's own buffer comes after this write.
    bool Broken = false;
    for (Address Byte = P.Link; Byte < P.Link + P.LinkBytes; Byte = Byte + 1)
      Broken |= Byte - Cell < Size && !newestFor(Stores[P.Stores], Byte, 1);
    if (Other == Slot || !Broken)
      continue;
    P = {P.At, P.Stores};
    S.Parts[Other] = number(P);
  }
}

void BufferMachine::applyFlush(State &S, const Move &M, uint8_t &Flags) {
  Processor P = processor(S, M.Slot);
  FENCEPOST_INVARIANT(!newestFor(Stores[P.Stores].first(M.Flush),
                                 Stores[P.Stores][M.Flush].Cell,
                                 Stores[P.Stores][M.Flush].Size));
  FENCEPOST_INVARIANT(Rule != Buffering::InOrder || M.Flush == 0);
  BufferedStore Leaving = Stores[P.Stores][M.Flush];
  if (Records)
    Records->addFlush(static_cast<int>(Leaving.Step));
  Draft.assign(Stores[P.Stores]);
  Draft.flush(M.Flush);
  P.Stores = Stores.intern(Draft.view());
  S.Parts[M.Slot] = number(P);
  MemoryId Before = S.memory();
  commit(S, M.Slot, Leaving.Cell, Leaving.Size, Leaving.Val, WordId::None);
  Flags = Flushes | (S.memory() != Before && !Leaving.Quiet ? ChangesValue : 0);
}

void BufferMachine::updateBuffer(Processor &P, const LocalState &L,
                                 const Effect &Does, int Step) {
  const Operation &Op = L.Next;
  if (drains(Op, Does) || L.InBlock) {
    P.Stores = BufferId::Empty;
    return;
  }
  // Under tso, whoever sees a later store of this thread sees its plain writes.
  bool KeepsPlain =
      Rule == Buffering::ByCell && L.InFlight != FootprintId::Empty;
  bool Announces = Op.Flags & Operation::Announces;
  if (!KeepsPlain && !Announces && Op.Kind != OpKind::Store &&
      Op.Kind != OpKind::Fence)
    return;
  Draft.assign(Stores[P.Stores]);
  if (KeepsPlain)
    Threads.forEachTouch(L.InFlight, [this](const Touch &T) {
      if (T.Written)
        Draft.addPlain(T.Word, T.Written);
    });
  if (Op.Kind == OpKind::Fence)
    Draft.addFence();
  if (Announces)
    Draft.announce();
  if (Op.Kind == OpKind::Store)
    Draft.add({.Cell = Op.Cell,
               .Val = Op.A,
               .Size = Op.Size,
               .Release = Rule == Buffering::ByCell && releases(Op.Ordering),
               .Quiet = (Op.Flags & Operation::Quiet) != 0,
               .Step = Step});
  P.Stores = Stores.intern(Draft.view());
}

int BufferMachine::recordMove(const State &S, const Move &M) {
  const LocalState &L = local(S, M.Slot);
  const Operation &Op = L.Next;
  Origins From = Records->lastWrites(Op.Cell, Op.Size);
  for (unsigned I = 0; I < Op.Size; ++I)
    if (const BufferedStore *Own = newestFor(buffer(S, M.Slot), Op.Cell + I, 1))
      From[I] = static_cast<int>(Own->Step);
  int Made = Records->addOperation(restore(S, M.Slot), M.Reply, M.Does, From);
  if (M.Reply.Wrote && !isBuffered(L))
    Records->placeWrite(Made, From);
  return Made;
}

void BufferMachine::breakLinks(State &S, unsigned Slot, Processor &Own,
                               FootprintId Touched) {
  for (unsigned Other = 1; Other < width(); ++Other) {
    Processor P = Other == Slot ? Own : processor(S, Other);
    bool Broken = false;
    if (P.Link != Address::Null)
      forEachPiece(P.Link, P.LinkBytes, [&](Address A, size_t Size) {
        Broken |= Threads.touchOf(Touched, wordOf(A)).Written & maskOf(A, Size);
      });
    if (!Broken)
      continue;
    P = {P.At, P.Stores};
    if (Other == Slot)
      Own = P;
    else
      S.Parts[Other] = number(P);
  }
}

inline bool BufferMachine::runSegment(State &S, unsigned Slot, Processor P,
                                      const Answer &Reply, uint8_t &Flags) {
  Segment Run = Threads.advance(P.At, Reply, S.memory());
  // A failure may come from plain accesses that should have been scheduled.
  if (Run.Touched != FootprintId::Empty &&
      !checkFootprint(S, Slot, P, Run.Touched, Run.Halted))
    return false;
  if (Run.Halted) {
    Why = Subject.lastHalt();
    return false;
  }
  if (UsesLinks)
    breakLinks(S, Slot, P, Run.Touched);
  if (Run.UsesMemory)
    S.Parts[0] = raw(Run.Memory);
  P.At = Run.To;
  S.Parts[Slot] = number(P);
  Flags |= (Run.Entered ? Enters : 0) | (Run.ChangedValue ? ChangesValue : 0);
  return true;
}

bool BufferMachine::start(State &S) {
  S = {};
  uint8_t Flags = 0;
  return runSegment(S, slotOf(ThreadId::Main), {Threads.unstartedMain()}, {},
                    Flags);
}

bool BufferMachine::create(State &S, unsigned Slot, Processor Parent,
                           uint8_t &Flags) {
  unsigned Child = slotOf(static_cast<ThreadId>(Threads[Parent.At].Next.A));
  if (S.Parts[Child])
    return stopAtThreadLimit(Parent.At);
  // What the parent has done is no longer in flight.
  S.Parts[Slot] = 0;
  return runSegment(S, Child, {Threads.unstartedChild(Parent.At)}, {}, Flags) &&
         runSegment(S, Slot, Parent, {}, Flags);
}

bool BufferMachine::apply(State &S, const Move &M, uint8_t &Flags) {
  if (M.Flush != Move::NoFlush) {
    applyFlush(S, M, Flags);
    return true;
  }
  Processor P = processor(S, M.Slot);
  if (M.CellIsDead) [[unlikely]] {
    Threads.failOnDeadCell(P.At, S.memory());
    Why = Subject.lastHalt();
    return false;
  }

  const LocalState &L = Threads[P.At];
  const Operation &Op = L.Next;
  FENCEPOST_INVARIANT(Rule != Buffering::None || P.Stores == BufferId::Empty);
  FENCEPOST_INVARIANT(!drains(Op, M.Does) || isDrained(Stores[P.Stores]));
  int Step = Records ? recordMove(S, M) : 0;
  Flags = (M.Does.Spurious ? Spurious : 0) | (M.Does.GivesUp ? GivesUp : 0) |
          (Op.Kind == OpKind::Noncritical ? Rests : 0);
  if (Op.Kind <= OpKind::Update) {
    if (!checkAccess(S, M.Slot, Op, M.Reply.Wrote))
      return false;
    if (Op.Flags & Operation::Linked) {
      P.Link = Op.Cell;
      P.LinkBytes = Op.Size;
      UsesLinks = true;
    } else if ((Op.Flags & Operation::Conditional) ||
               (M.Reply.Wrote && P.Link < Op.Cell + Op.Size &&
                Op.Cell < P.Link + P.LinkBytes)) {
      P = {P.At, P.Stores};
    }
    if (M.Reply.Wrote && !isBuffered(L)) {
      MemoryId Before = S.memory();
      commit(S, M.Slot, Op.Cell, Op.Size, M.Does.New, L.Word);
      if (S.memory() != Before && !(Op.Flags & Operation::Quiet))
        Flags |= ChangesValue;
    }
  }
  if (Rule != Buffering::None)
    updateBuffer(P, L, M.Does, Step);

  if (Op.Kind == OpKind::Finish || Op.Kind == OpKind::Exit) {
    S.Parts[M.Slot] =
        number({Op.Kind == OpKind::Exit ? LocalStateId::Exited
                                        : LocalStateId::Finished});
    return true;
  }
  if (Op.Kind == OpKind::Create)
    return create(S, M.Slot, P, Flags);
  return runSegment(S, M.Slot, P, M.Reply, Flags);
}

} // namespace fencepost::states
