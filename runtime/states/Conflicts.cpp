// Finds the plain accesses that race.
//
// A plain access acts on memory at once, in the step of the operation before
// it. That is exact unless it races, and two accesses race only if some
// reachable state has one in flight when the other is made. Those bytes are
// then scheduled from the start of a new search.

#include "states/BufferMachine.h"

namespace fencepost::states {

bool BufferMachine::conflict(ThreadId First, ThreadId Second, Address Word,
                             ByteMask Bytes, bool Frees) {
  if (Subject.blameLibrary(Word, Bytes)) {
    Why = Subject.lastHalt();
    return false;
  }
  if (!Frees && !Subject.isSectionCell(Word)) {
    Subject.Known.learn({Fact::Racy, Subject.subjectOf(Word), Bytes});
    Why = {Halt::Learnt};
    return false;
  }
  Why = {Halt::Failure,
         Frees ? FailureKind::MemoryError : FailureKind::MutualExclusion};
  if (Records)
    Why.Message =
        Records->addConflict({Why.Kind, Word, Bytes, First, nullptr, Second});
  return false;
}

bool BufferMachine::checkAccess(const State &S, unsigned Slot,
                                const Operation &Op, bool Writes) {
  bool Clear = true;
  for (unsigned Other = 1; Other < width() && Clear; ++Other) {
    FootprintId InFlight = local(S, Other).InFlight;
    BufferView Waiting =
        Rule == Buffering::ByCell ? buffer(S, Other) : BufferView{};
    if (Other == Slot || (InFlight == FootprintId::Empty && Waiting.empty()))
      continue;
    forEachPiece(Op.Cell, Op.Size, [&](Address A, size_t Size) {
      Touch Theirs = Threads.touchOf(InFlight, wordOf(A));
      for (const BufferedStore &Store : Waiting)
        if (Store.Cell == Theirs.Word)
          Theirs.Written |= Store.Plain;
      if (ByteMask Both =
              maskOf(A, Size) & (Theirs.Written | (Writes ? Theirs.Read : 0)))
        Clear =
            conflict(threadIn(Other), threadIn(Slot), Theirs.Word, Both, false);
    });
  }
  return Clear;
}

bool BufferMachine::checkFootprint(State &S, unsigned Slot, Processor &Own,
                                   FootprintId Touched, bool Halted) {
  bool Learnt = false, Failed = false, Refused = false;
  auto Report = [&](unsigned Other, Address Word, ByteMask Both, bool Frees) {
    bool Fails = Frees || Subject.isSectionCell(Word);
    // A race may explain a failure away, so it wins in whichever order.
    if (!Both || Refused ||
        (Fails && (Failed || Learnt || Halted || Other == Slot)))
      return;
    conflict(threadIn(Other), threadIn(Slot), Word, Both, Frees);
    (Why.Why == Halt::Learnt ? Learnt : Failed) = true;
    Refused = Why.Why == Halt::Refusal;
  };

  for (unsigned Other = 1; Other < width(); ++Other) {
    Processor P = Other == Slot ? Own : processor(S, Other);
    FootprintId InFlight =
        Other == Slot ? FootprintId::Empty : Threads[P.At].InFlight;
    if (InFlight == FootprintId::Empty && P.Stores == BufferId::Empty)
      continue;
    Draft.assign(Stores[P.Stores]);
    Threads.forEachTouch(Touched, [&](const Touch &Mine) {
      Touch Theirs = Threads.touchOf(InFlight, Mine.Word);
      if (Mine.Freed)
        Report(Other, Mine.Word, Theirs.Read | Theirs.Written, true);
      // A thread's own plain access must not overtake its buffered store.
      for (const BufferedStore &Store : Draft.view())
        if (Other != Slot || !Store.Plain)
          Theirs.Written |= Store.bytesOf(Mine.Word);
      Report(Other, Mine.Word,
             (Mine.Written & Theirs.Read) |
                 ((Mine.Read | Mine.Written) & Theirs.Written),
             false);
      if (Mine.Freed)
        Draft.discard(Mine.Word);
    });
    if (Draft.view().size() == Stores[P.Stores].size())
      continue;
    P.Stores = Stores.intern(Draft.view());
    if (Other == Slot)
      Own = P;
    else
      S.Parts[Other] = number(P);
  }
  return !Learnt && !Failed;
}

} // namespace fencepost::states
