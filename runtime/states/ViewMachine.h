// The program under rc11. Memory holds the newest writes, and the views all
// else.
//
// It is not exact; see Views.h. A path that fails must be confirmed as a graph.

#ifndef FENCEPOST_STATES_VIEWMACHINE_H
#define FENCEPOST_STATES_VIEWMACHINE_H

#include "states/Foresight.h"
#include "states/Machine.h"
#include "states/ViewSteps.h"

namespace fencepost::states {

class ViewMachine final : public Machine {
public:
  ViewMachine(Program &, const Settings &);

  bool start(State &) override;
  bool apply(State &, const Move &, uint8_t &MoveFlags) override;
  uint8_t listMoves(const State &, std::vector<Move> &) override;
  bool isExact() const override { return false; }
  bool revise() override;
  MemoryId memoryOf(const State &S) const override {
    return partsOf(S).Content;
  }
  uint64_t work() const override;
  size_t bytes() const override;

private:
  /// What the first number of a State stands for.
  struct Shared {
    MemoryId Content;
    ViewsId Seen;
  };

  /// The views, and the lists of marks that accesses leave, for one pass.
  struct Pass {
    explicit Pass(Foresight &);

    MarkTable Marks;
    ViewSteps Steps;
    Interner Pairs;
    /// Each plus one: by local state, times two, plus one for a write; and by
    /// footprint and slot.
    std::vector<uint32_t> OwnMarks;
    std::unordered_map<uint64_t, uint32_t> RunMarks;
  };

  Shared partsOf(const State &) const;
  void setParts(State &, Shared);

  void listOperation(const State &, Shared, unsigned Slot, std::vector<Move> &);
  void listAccess(const State &, Shared, unsigned Slot, std::vector<Move> &);
  /// Appends the moves of an operation with one source.
  void listVariants(const Operation &, Move, bool IsLinked,
                    std::vector<Move> &);

  uint32_t marksOfAccess(LocalStateId, unsigned Slot, bool Writes);
  uint32_t marksOfRun(FootprintId, unsigned Slot);
  bool describeAccess(const State &, const Move &, Shared &, ViewStep &);
  void breakLinks(State &, unsigned Slot, Address Cell);
  /// Runs a thread on from an answer, and takes the whole step in the views.
  bool runSegment(State &, Shared &, Processor, const Answer &, ViewStep,
                  bool MayStutter, uint8_t &MoveFlags);
  bool takeInViews(Shared &, const ViewStep &, LocalStateId From);
  bool giveUp(const char *Reason, LocalStateId At);

  Foresight Sight{Threads};
  std::optional<Pass> This;
  uint64_t EarlierWork = 0;
  bool UsesLinks = false;
  std::vector<Mark> Scratch;
};

} // namespace fencepost::states

#endif
