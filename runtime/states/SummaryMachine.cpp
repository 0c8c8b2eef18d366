// Lists the old values that are pending for a thread.

#include "states/SummaryMachine.h"

#include <utility>

namespace fencepost::states {

bool SummaryMachine::refine() {
  if (std::exchange(IsFine, true))
    return false;
  endPass();
  return true;
}

void SummaryMachine::listWithHistory(const Processor &P, ViewsId Seen,
                                     CellId Cell, Move Newest,
                                     std::vector<Move> &Out) {
  const Operation &Op = Threads[P.At].Next;
  listVariants(Op, Newest, /*IsLinked=*/false, Out);
  Steps->forEachOld(
      Seen, Newest.Slot, Cell,
      [&](uint32_t Item, const OldValue &Source, bool SuitsSeqCst) {
        auto First = static_cast<ptrdiff_t>(Out.size());
        listVariants(Op,
                     {.Slot = Newest.Slot,
                      .Reply = {.Old = Source.Val},
                      .Age = static_cast<uint16_t>(Item + 1)},
                     /*IsLinked=*/false, Out);
        auto IsForbidden = [&](const Move &M) {
          return (M.Reply.Wrote && !Source.IsOpen) ||
                 (orderOf(Op, M) == Order::SeqCst && !SuitsSeqCst);
        };
        Out.erase(std::remove_if(Out.begin() + First, Out.end(), IsForbidden),
                  Out.end());
      });
}

} // namespace fencepost::states
