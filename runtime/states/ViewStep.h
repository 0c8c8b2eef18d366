// One step of a thread as the views see it, and a cache of what steps lead to.

#ifndef FENCEPOST_STATES_VIEWSTEP_H
#define FENCEPOST_STATES_VIEWSTEP_H

#include "states/Views.h"
#include "support/Words.h"

#include <bit>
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
    Reset, ///< The thread is alone, so all so far happens before all to come.
    Swap   ///< No step: the threads in Slot and Other change places.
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
  /// Some read of the cell is not seq_cst; or is not a plain acquire.
  uint8_t HasWeakReader : 1 = false, HasOtherThanAcquire : 1 = false;
  uint8_t JoinsNext : 1 = false; ///< The thread then waits for another.
  uint8_t Unused : 2 = 0;
  uint16_t Padding = 0; ///< Zero, since steps are compared as words.
};

struct ViewOutcome {
  enum End : uint8_t { Fine, Race, Undecided };

  ViewsId To = ViewsId::Empty;
  End Ends = Fine;
  bool WasLate = false; ///< It is seq_cst, and was not on time.
  /// It is seq_cst, and its thread's own past could have made it late.
  bool WasInDebt = false;
};

/// The cells of a word, which lose their writes when it dies.
using CellsOfWord = std::function<std::span<const CellId>(Address)>;

class StepCache {
public:
  template <typename F>
  ViewOutcome lookUp(ViewsId From, const ViewStep &Step, F Compute) {
    return find(uint64_t{raw(From)} << 32 |
                    Steps.intern(std::bit_cast<std::array<uint64_t, 5>>(Step)),
                Compute);
  }
  /// For something that is made of two sets of views.
  template <typename F>
  ViewOutcome lookUp(ViewsId One, ViewsId Other, F Compute) {
    return find(uint64_t{raw(One)} << 32 | ~raw(Other), Compute);
  }
  size_t bytes() const {
    return Steps.bytes() + Entries.size() * sizeof(Entry);
  }

private:
  static constexpr size_t MostEntries = size_t{1} << 21;

  struct Entry {
    uint64_t Key;
    ViewOutcome Outcome;
  };

  Entry &entryOf(uint64_t Key) {
    return Entries[(Key * 0x9e3779b97f4a7c15 >> 32) & (Entries.size() - 1)];
  }

  template <typename F> ViewOutcome find(uint64_t Key, F Compute) {
    if (entryOf(Key).Key == Key)
      return entryOf(Key).Outcome;
    if (size_t Size = Entries.size(); ++Misses > Size && Size < MostEntries) {
      Entries = std::vector<Entry>();
      Entries.resize(2 * Size);
    }
    return (entryOf(Key) = {Key, Compute()}).Outcome;
  }

  Interner Steps;
  std::vector<Entry> Entries{size_t{1} << 12};
  uint64_t Misses = 0;
};

} // namespace fencepost::states

#endif
