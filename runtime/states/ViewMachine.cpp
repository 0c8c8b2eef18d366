// Lists the old writes that a thread's view lets it use.

#include "states/ViewMachine.h"

#include "states/SeqCst.h"

namespace fencepost::states {

void ViewMachine::beginPass() {
  Steps = std::make_unique<ViewSteps>(Marks, Sight.allNeeds(), cellsOfWord());
  Pairs = {};
}

bool ViewMachine::areAlike(const State &S, unsigned Slot, unsigned Other) {
  const Views &All = Steps->peek(partsOf(S).Seen);
  return All.Threads[Slot - 1] == All.Threads[Other - 1];
}

ViewMachine::Shared ViewMachine::partsOf(const State &S) const {
  uint64_t Both = S.Parts[0] ? Pairs[S.Parts[0]][0] : 0;
  return {static_cast<MemoryId>(Both >> 32), static_cast<ViewsId>(Both)};
}

void ViewMachine::setParts(State &S, Shared Both) {
  S.Parts[0] = Pairs.intern(
      std::array{uint64_t{raw(Both.Content)} << 32 | raw(Both.Seen)});
}

void ViewMachine::listWithHistory(const Processor &P, ViewsId Seen, CellId Cell,
                                  Move Newest, std::vector<Move> &Out) {
  const Operation &Op = Threads[P.At].Next;
  unsigned Slot = Newest.Slot;
  uint8_t History = Sight.planOf(Cell).History;
  const Views &All = Steps->peek(Seen);
  const ThreadViews &Own = All.Threads[Slot - 1];
  std::span<const Write> Writes = All.writesTo(Cell);
  // The write that a load-linked read is in the thread's block, if the link
  // holds.
  uint8_t Position = Own.Current.Blocks[History];
  listVariants(Op, Newest,
               P.holdsLink(Op.Cell, Newest.Reply.Old) &&
                   (Writes.empty() || Writes.back().Block == Position),
               Out);
  for (uint16_t Age = 1; Age < static_cast<uint16_t>(Writes.size()); ++Age) {
    const Write &Source = Writes[Writes.size() - 1 - Age];
    if (Source.Block < Position)
      break;
    auto First = static_cast<ptrdiff_t>(Out.size());
    listVariants(Op, {.Slot = Slot, .Reply = {.Old = Source.Val}, .Age = Age},
                 P.holdsLink(Op.Cell, Source.Val) && Source.Block == Position,
                 Out);
    auto IsForbidden = [&](const Move &M) {
      return (M.Reply.Wrote && !Source.IsOpen) ||
             (orderOf(Op, M) == Order::SeqCst &&
              Source.Block < All.OfSeqCstWrites.Blocks[History] &&
              !uncoveredDebts(All, Own, Source, false, Op.Kind != OpKind::Store,
                              M.Reply.Wrote));
    };
    Out.erase(std::remove_if(Out.begin() + First, Out.end(), IsForbidden),
              Out.end());
  }
}

} // namespace fencepost::states
