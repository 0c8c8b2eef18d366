// The program under rc11. Memory holds the newest writes, and a subclass all
// else: the old writes that each thread may read, and what it has synchronised
// with.
//
// It is not exact. A path that fails must be confirmed as a graph.

#ifndef FENCEPOST_STATES_RC11MACHINE_H
#define FENCEPOST_STATES_RC11MACHINE_H

#include "states/Foresight.h"
#include "states/Machine.h"
#include "states/ViewStep.h"

namespace fencepost::states {

class Rc11Machine : public Machine {
public:
  bool start(State &) final;
  bool apply(State &, const Move &, uint8_t &MoveFlags) final;
  uint8_t listMoves(const State &, std::vector<Move> &) final;
  bool isExact() const final { return false; }
  bool revise(Space &) final;
  MemoryId memoryOf(const State &S) const final { return partsOf(S).Content; }
  uint64_t work() const final;
  size_t bytes() const override;

protected:
  /// What a State has besides its threads.
  struct Shared {
    MemoryId Content;
    ViewsId Seen;
  };

  Rc11Machine(Program &, const Settings &);

  virtual Shared partsOf(const State &) const = 0;
  virtual void setParts(State &, Shared) = 0;
  /// Appends the moves of an access to a cell that has a history, the given one
  /// on the newest write first.
  virtual void listWithHistory(const Processor &, ViewsId, CellId, Move Newest,
                               std::vector<Move> &) = 0;
  virtual ViewOutcome after(ViewsId, const ViewStep &) = 0;
  /// Forgets all views, as the Foresight has changed.
  virtual void beginPass() = 0;
  virtual uint64_t workOfPass() const = 0;

  void endPass();

  static Order orderOf(const Operation &Op, const Move &M) {
    return Op.Kind == OpKind::Update && !M.Reply.Wrote ? Op.FailureOrdering
                                                       : Op.Ordering;
  }
  /// Appends the moves of an operation with one source.
  static void listVariants(const Operation &, Move, bool IsLinked,
                           std::vector<Move> &);
  CellsOfWord cellsOfWord() {
    return [this](Address Word) { return Sight.cellsOfWord(Word); };
  }

  Foresight Sight;
  MarkTable Marks;

private:
  bool isIndependent(const State &, unsigned Slot);
  void listOperation(const State &, Shared, unsigned Slot, std::vector<Move> &);
  void listAccess(const State &, Shared, unsigned Slot, std::vector<Move> &);

  uint32_t marksOfAccess(LocalStateId, bool Writes);
  uint32_t marksOfRun(FootprintId, unsigned Slot);
  bool describeAccess(const State &, const Move &, Shared &, ViewStep &);
  void breakLinks(State &, unsigned Slot, Address Cell);
  /// Runs a thread on from an answer, and takes the whole step in the views.
  bool runSegment(State &, Shared &, Processor, const Answer &, ViewStep,
                  bool MayStutter, uint8_t &MoveFlags);
  bool takeInViews(Shared &, const ViewStep &, LocalStateId From);
  bool giveUp(const char *Reason, LocalStateId At);

  /// Lists of Marks, each plus one: by local state, times two, plus one for a
  /// write; and by footprint and slot.
  std::vector<uint32_t> OwnMarks;
  std::unordered_map<uint64_t, uint32_t> RunMarks;
  uint64_t EarlierWork = 0;
  bool UsesLinks = false;
  std::vector<Mark> Scratch;
};

} // namespace fencepost::states

#endif
