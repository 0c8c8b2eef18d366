// What one step of a thread does to the views, worked out once and looked up.

#ifndef FENCEPOST_STATES_VIEWSTEPS_H
#define FENCEPOST_STATES_VIEWSTEPS_H

#include "states/Marks.h"

#include <functional>

namespace fencepost::states {

/// All that the views need to know of an operation and the run that follows it.
struct ViewStep {
  enum Form : uint8_t {
    None,
    Access,
    Fence,
    Start, ///< Of a thread that the one in slot Other creates.
    Join,  ///< Of the thread in slot Other.
    Finish,
    Reset ///< The thread is alone, so all so far happens before all to come.
  };

  Value Old = 0; ///< In memory, if the cell has a history and is written.
  Value New = 0; ///< If the write is not the newest.
  uint32_t OwnMark = 0;  ///< The access's, in the MarkTable.
  uint32_t RunMarks = 0; ///< Those of the plain accesses that follow.
  uint32_t Wants = 0;    ///< The number of the thread's Needs afterwards.
  CellId Cell = CellId::None;
  uint16_t Age = 0;
  uint8_t Slot = 0, Other = 0;
  Form Kind = None;
  Order Ordering = Order::Relaxed;
  uint8_t History = NoHistory;
  uint8_t Reads : 1 = false, Writes : 1 = false;
  uint8_t ReleasesNothing : 1 = false; ///< Not even after a release fence.
  /// Some read of the cell is not seq_cst and ordered; or is not a plain
  /// acquire.
  uint8_t HasUnorderedReader : 1 = false, HasOtherThanAcquire : 1 = false;
  uint8_t Unused : 3 = 0;
  uint16_t Padding = 0; ///< Zero, since steps are compared as words.
};

struct ViewOutcome {
  enum End : uint8_t { Fine, Race, Undecided };

  ViewsId To = ViewsId::Empty;
  End Ends = Fine;
  bool WasUnordered = false; ///< It is seq_cst, and was not ordered.
  /// It is seq_cst, and its thread's own past could have left it so.
  bool WasInDebt = false;
};

class ViewSteps {
public:
  /// The cells of a word, which lose their writes when it dies.
  using CellsOfWord = std::function<std::span<const CellId>(Address)>;

  ViewSteps(MarkTable &Marks, const std::vector<Needs> &AllNeeds,
            CellsOfWord Cells)
      : Marks(Marks), AllNeeds(AllNeeds), Cells(std::move(Cells)) {}

  ViewOutcome after(ViewsId, const ViewStep &);
  /// Valid until the next call.
  const Views &peek(ViewsId);

  /// What it has cost to work the steps out, in the units of a search's budget.
  uint64_t work() const { return Spent + Marks.work() / 4; }
  size_t bytes() const {
    return Table.bytes() + Steps.bytes() + Cache.size() * sizeof(Cached);
  }

private:
  struct Cached {
    uint64_t Key;
    ViewOutcome Outcome;
  };

  ViewOutcome compute(const ViewStep &);
  void access(const ViewStep &, ViewOutcome &);
  Write makeWrite(const ViewStep &, const Write &Source, bool IsOrdered);
  void fence(const ViewStep &, ViewOutcome &);
  void tidy();

  MarkTable &Marks;
  const std::vector<Needs> &AllNeeds;
  CellsOfWord Cells;
  ViewTable Table;
  Interner Steps;
  std::vector<Cached> Cache{size_t{1} << 12};
  uint64_t Misses = 0, Spent = 0;
  Views Seen, Work;
  std::optional<ViewsId> SeenId;
  std::vector<Mark> Scratch;
};

} // namespace fencepost::states

#endif
