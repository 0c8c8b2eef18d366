// What the threads may still read and race with under rc11, in a form that all
// the paths to one state can share.
//
// An *item* is something that a thread might not have synchronised past: an old
// value of a cell, or an access to a word. A view is the set of items that are
// *pending* for its holder (compare Lahav and Margalit, PLDI 2019). A new item
// is pending in every view but that of the thread that makes it, and to acquire
// is to intersect. A thread may read a pending value, and races if its access
// conflicts with a pending one.
//
// More pending items only allow more. So where two paths meet, one summary with
// the unions of their views stands for both, as in a data-flow analysis. The
// states are then hardly more than those of sc, and every RC11 execution is
// kept. But what two views have to do with each other is lost, so a failure may
// be false, and then Views decide.

#ifndef FENCEPOST_STATES_SUMMARY_H
#define FENCEPOST_STATES_SUMMARY_H

#include "states/Debts.h"
#include "states/ItemSets.h"
#include "states/Views.h"

namespace fencepost::states {

struct Pending {
  SetId Values = SetId::All, Accesses = SetId::All;

  bool operator==(const Pending &) const = default;
};

/// What a thread's view would be once it had acquired any old write with this
/// value. Of the cell's own values, it has those that may follow that write.
struct Offer {
  uint32_t Item;
  Pending Then;
};

struct ThreadSummary {
  /// Both All for a thread that is yet to start, or has been joined.
  Pending Current;
  Pending Acquirable; ///< What its next acquire fence will make of Current.
  Pending Released;   ///< Current as of its last release fence.
  SetId Fenced = SetId::All; ///< Its values as of its last seq_cst fence.
  ThreadDebts Debts;
  /// By item. A pending value that has none offers Current.
  std::vector<Offer> Offers;
  bool KeepsOffers = false;

  bool exists() const { return Current.Values != SetId::All; }
  Pending offerOf(uint32_t Item) const;
};

struct CellSummary {
  CellId Cell;
  Pending Released; ///< Of its newest write.
  WriteDebts Newest, Older;

  bool operator==(const CellSummary &) const = default;
};

struct Summary {
  std::vector<ThreadSummary> Threads; ///< By slot, less one.
  std::vector<CellSummary>
      Cells; ///< Sorted. One that says nothing is left out.
  /// The values that events which are on time may still see.
  SetId OfFences = SetId::Empty, OfSeqCstWrites = SetId::Empty;

  /// Adds it if it is left out.
  CellSummary &cell(CellId);
  const CellSummary *findCell(CellId) const;

  /// Offers apart.
  template <typename F> void forEachView(F Visit) {
    for (ThreadSummary &T : Threads) {
      Visit(T.Current);
      Visit(T.Acquirable);
      Visit(T.Released);
    }
    for (CellSummary &C : Cells)
      Visit(C.Released);
  }
  template <typename F> void forEachOffer(F Visit) {
    for (ThreadSummary &T : Threads)
      for (Offer &Each : T.Offers)
        Visit(Each);
  }
};

/// Numbers summaries, and has the sets that they are made of.
class SummaryTable {
public:
  /// Gives it its normal form first.
  ViewsId intern(Summary &);
  void get(ViewsId, Summary &) const;
  /// Makes a summary stand for another too.
  void meet(Summary &, const Summary &Other);

  Pending unite(Pending A, Pending B) {
    return {Values.unite(A.Values, B.Values),
            Accesses.unite(A.Accesses, B.Accesses)};
  }
  Pending intersect(Pending A, Pending B) {
    return {Values.intersect(A.Values, B.Values),
            Accesses.intersect(A.Accesses, B.Accesses)};
  }

  uint64_t work() const {
    return Spent + (Values.work() + Accesses.work()) / 4;
  }
  size_t bytes() const;

  ItemSets Values, Accesses;

private:
  Pending pendingForAny(const Summary &);
  /// All, if it rules out nothing.
  Pending normalise(Pending Released, Pending Any);
  uint32_t intern(ThreadSummary &, Pending Any);
  void meet(ThreadSummary &, const ThreadSummary &Other);

  Interner Threads, Cells, Debts, Wholes;
  std::vector<uint64_t> Words, Parts;
  std::vector<Offer> Offers;
  uint64_t Spent = 0;
};

} // namespace fencepost::states

#endif
