// What each thread may still read under rc11, and what it has synchronised
// with.
//
// This is the operational semantics of Kang, Hur, Lahav, Vafeiadis and Dreyer
// (POPL 2017) without promises. A cell has a history of writes, each with its
// release view, and a view says how far along each history its holder is. To
// keep that finite, timestamps are renumbered, writes that nobody can read are
// dropped, and where a history repeats a value, the writes in between are
// merged into a *block* whose order is forgotten. A lower view or a forgotten
// order only allows more, so every RC11 execution is kept, and a few others may
// be added.
//
// SeqCst.h says how seq_cst is dealt with, and Marks.h how races are found.

#ifndef FENCEPOST_STATES_VIEWS_H
#define FENCEPOST_STATES_VIEWS_H

#include "model/Model.h"
#include "support/Interner.h"

namespace fencepost::states {

/// Cells are numbered as they are first met.
enum class CellId : uint16_t { None = 0 };
/// Only cells that may be read stale have a history, and so a place in a view.
inline constexpr unsigned MostHistories = 48;
inline constexpr uint8_t NoHistory = 0xff;
using HistorySet = uint64_t;
using DebtSet = uint16_t;

struct View {
  /// For each history, the oldest block that may be read or followed.
  std::array<uint8_t, MostHistories> Blocks{};
  uint64_t Marks = 0; ///< The groups of marks that happen before.
  DebtSet Owes = 0, Covers = 0;
  uint32_t IsFresh = 0; ///< It covers a seq_cst event that is not yet a debt.

  bool operator==(const View &) const = default;

  void joinBlocks(const View &Other) {
    for (unsigned I = 0; I < MostHistories; ++I)
      Blocks[I] = std::max(Blocks[I], Other.Blocks[I]);
  }
  void join(const View &Other) {
    joinBlocks(Other);
    Marks |= Other.Marks;
    Owes |= Other.Owes;
    Covers |= Other.Covers;
    IsFresh |= Other.IsFresh;
  }
  /// Keeps only what either view would let its holder rely on.
  void meet(const View &Other) {
    for (unsigned I = 0; I < MostHistories; ++I)
      Blocks[I] = std::min(Blocks[I], Other.Blocks[I]);
    Marks &= Other.Marks;
    Owes |= Other.Owes;
    Covers &= Other.Covers;
    IsFresh &= Other.IsFresh;
  }
};
static_assert(sizeof(View) == 64);

/// A write, or several of one value that have been merged. A cell's last is its
/// newest, which has a block to itself and whose value is in memory.
struct Write {
  View Released;
  Value Val = 0;
  CellId Cell = CellId::None;
  uint8_t History = NoHistory; ///< The cell's.
  uint8_t Block = 0;
  bool IsOpen = true; ///< No update has claimed the place right after it.
  bool IsMerged = false;
  bool IsSeqCst = false;
  /// The debts that come before the last seq_cst write up to here, or are it.
  DebtSet Precedes = 0;
};

/// The histories in which a thread's position may yet matter; see Foresight.h.
struct Needs {
  HistorySet Raw = 0;
  /// Those that it will use only where the newest seq_cst write binds it
  /// anyway.
  HistorySet Guarded = 0;
  /// Those that it will use only after it has acquired the newest write of
  /// Gate. Updates alone write that cell, so its release view only grows.
  HistorySet Gated = 0;
  CellId Gate = CellId::None;
  bool Acquires = false; ///< It may come to an acquire fence.
  bool Joins = false;

  auto operator<=>(const Needs &) const = default;
  HistorySet any() const { return Raw | Guarded | Gated; }
};

struct ThreadViews {
  View Current;
  View Acquirable; ///< What its next acquire fence will add.
  View Released;   ///< As of its last release fence.
  Needs Wants;
  bool IsRunning = false;
  /// Its latest accesses were all to NearCell. They brought it NearCovers, and
  /// IsSeqCstNear if one was seq_cst.
  CellId NearCell = CellId::None;
  DebtSet NearCovers = 0;
  bool IsSeqCstNear = false;
  CellId FreshAt =
      CellId::None; ///< The cell of its fresh event, if it has one.

  bool operator==(const ThreadViews &) const = default;
};

struct Views {
  /// By cell, block and value. A cell with only an initial value is left out.
  std::vector<Write> Writes;
  std::vector<ThreadViews> Threads; ///< By slot, less one.
  View OfFences, OfSeqCstWrites;    ///< What events that are on time must see.
  std::vector<uint32_t> Groups; ///< Of marks, by their numbers in a MarkTable.
  std::vector<CellId> Debts;    ///< The cell of each one's event, if any.

  std::span<Write> writesTo(CellId);
  std::span<const Write> writesTo(CellId Cell) const {
    return const_cast<Views *>(this)->writesTo(Cell);
  }
  /// Gives a cell that is left out its initial write.
  std::span<Write> ensureWritesTo(CellId, uint8_t History);
  /// Adds a write right after another to its cell, and returns its block. Old
  /// is the value in memory.
  uint8_t insertAfter(const Write &Source, Write New, bool IsUpdate, Value Old);
  void forget(CellId);

  /// Drops the blocks that no thread can read, and merges those that repeat.
  void shortenHistories();

  template <typename F> void forEachView(F Visit) {
    for (ThreadViews &T : Threads) {
      Visit(T.Current);
      Visit(T.Acquirable);
      Visit(T.Released);
    }
    for (Write &W : Writes)
      Visit(W.Released);
    Visit(OfFences);
    Visit(OfSeqCstWrites);
  }

private:
  void dropUnreadable(uint8_t History, std::span<Write>);
  void mergeRepeats(uint8_t History, std::span<Write>);
  void renumber(uint8_t History, std::span<Write>,
                const std::array<uint8_t, 256> &);
};

enum class ViewsId : uint32_t { Empty = 0 };

/// Numbers Views, so that equal ones get equal numbers.
class ViewTable {
public:
  ViewsId intern(const Views &);
  void get(ViewsId, Views &) const;
  size_t bytes() const {
    return Single.bytes() + Whole.bytes() + Wishes.bytes();
  }

private:
  uint64_t numberOf(const View &);
  View viewOf(uint32_t) const;

  Interner Single, Whole, Wishes;
  std::vector<uint64_t> Words;
};

} // namespace fencepost::states

#endif
