// What one step of a thread does to a Summary, worked out once and looked up.

#ifndef FENCEPOST_STATES_SUMMARYSTEPS_H
#define FENCEPOST_STATES_SUMMARYSTEPS_H

#include "states/PendingAccesses.h"
#include "states/ViewStep.h"

#include <map>

namespace fencepost::states {

/// The old writes of one value to one cell. A step's Age is its number plus
/// one.
struct OldValue {
  Value Val;
  bool IsOpen; ///< No update has claimed the place right after them.
  SetId Itself;
};

class SummarySteps {
public:
  /// What summaries keep.
  struct Detail {
    bool Joins; ///< The threads that have finished, or wait for one.
    /// Offers, and the views of fences. Few proofs need them, and they make
    /// summaries differ the most.
    bool Fine;
  };

  SummarySteps(const MarkTable &Marks, CellsOfWord Cells, Detail Keeps)
      : Cells(std::move(Cells)), Keeps(Keeps), Accesses(Table.Accesses, Marks) {
  }

  ViewOutcome after(ViewsId, const ViewStep &);
  ViewsId meet(ViewsId, ViewsId);
  /// The meet with the same summary after two threads have changed places.
  ViewsId meetSwapped(ViewsId, uint8_t Slot, uint8_t Other);

  /// Calls Visit(number, value, whether seq_cst allows it) for each old value
  /// of a cell that is pending for a thread.
  template <typename F>
  void forEachOld(ViewsId Id, unsigned Slot, CellId Cell, F Visit) {
    const Summary &All = peek(Id);
    const ThreadSummary &T = All.Threads[Slot - 1];
    const CellSummary *Its = All.findCell(Cell);
    ThreadDebts IfRead = T.Debts;
    IfRead.read(Its ? Its->Older : WriteDebts{}, Order::SeqCst);
    bool MayBeLate = IfRead.ForAccess.Owed | T.Debts.ForAccess.Owed;
    Sets.forEach(Sets.intersect(T.Current.Values, valuesOf(Cell)),
                 [&](uint32_t Item) {
                   Visit(Item, Olds[Item],
                         MayBeLate || Sets.has(All.OfSeqCstWrites, Item));
                 });
  }

  uint64_t work() const { return Table.work(); }
  size_t bytes() const {
    return Table.bytes() + Cache.bytes() + Accesses.bytes();
  }

private:
  const Summary &peek(ViewsId);
  SetId &valuesOf(CellId Cell) {
    if (raw(Cell) >= ValuesByCell.size())
      ValuesByCell.resize(raw(Cell) + 1);
    return ValuesByCell[raw(Cell)];
  }
  uint32_t itemOf(CellId, Value, bool IsOpen);

  PlaceMask placesOf(CellId);

  ViewOutcome compute(const ViewStep &);
  bool addMarks(unsigned Slot, uint32_t List);
  /// Calls Finish(whether the event is on time) for each way that it can go,
  /// and leaves their meet.
  template <typename F>
  void orderEvent(unsigned Slot, PlaceMask Place, PlaceMask Owed,
                  bool MayBeOnTime, F Finish);
  void orderFences(unsigned Slot, uint32_t Item);
  void access(const ViewStep &, ViewOutcome &);
  void read(const ViewStep &);
  void write(const ViewStep &, bool IsOnTime);
  void writeNewest(const ViewStep &);
  void writeOlder(const ViewStep &, Pending Released);
  /// Adds an old value to the views that Precedes accepts, given their values
  /// and, for an offer, its item. It was written with the release view, and
  /// the Later values may follow it.
  template <typename F>
  void addOld(uint32_t Item, CellId, Pending Released, SetId Later, F Precedes);
  void fence(const ViewStep &, ViewOutcome &);
  void forget(CellId);

  CellsOfWord Cells;
  Detail Keeps;
  SummaryTable Table;
  ItemSets &Sets = Table.Values;
  PendingAccesses Accesses;
  StepCache Cache;
  std::vector<OldValue> Olds;
  std::map<std::tuple<CellId, Value, bool>, uint32_t> ItemsByValue;
  std::vector<SetId> ValuesByCell;
  std::vector<CellId> SeqCstCells; ///< Those that have places of their own.
  Summary Seen, Work, Spare;
  std::optional<ViewsId> SeenId;
};

} // namespace fencepost::states

#endif
