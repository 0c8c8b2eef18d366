// Works out what the views can do without.
//
// Most of what rc11 could remember makes no difference: the old values of a
// mutex, a thread's position in a history that it will overwrite before it
// reads, the marks on a word that one thread owns. To keep it all would
// multiply the states.
//
// So the machine starts from assuming that none of it matters, and tells this
// class what the threads do. From that follows what the next pass must keep. A
// pass that shows nothing new is complete: take the shortest execution that it
// lacks; all but the last step of that was explored, so the operation of its
// last step was seen, and so were the steps that lead there.

#ifndef FENCEPOST_STATES_FORESIGHT_H
#define FENCEPOST_STATES_FORESIGHT_H

#include "states/LocalStates.h"
#include "states/Marks.h"

#include <map>
#include <unordered_set>

namespace fencepost::states {

class Foresight {
public:
  /// What a pass assumes of a cell.
  struct CellPlan {
    uint8_t History = NoHistory;
    bool HasWeakReader = false, HasOtherThanAcquire = false;

    bool operator==(const CellPlan &) const = default;
  };

  /// For summaries it says only which cells have a history, and which words are
  /// contended.
  Foresight(const LocalStates &Threads, bool ForSummaries)
      : Threads(Threads), ForSummaries(ForSummaries) {}

  /// Of a thread's next operation, which is an access. None if it overlaps
  /// another cell in part, or there are too many.
  CellId cellOf(LocalStateId Id) {
    CellId Known =
        raw(Id) < States.size() ? States[raw(Id)].Cell : CellId::None;
    return Known != CellId::None ? Known : meetAccess(Id);
  }
  std::span<const CellId> cellsOfWord(Address) const;

  // What this pass assumes.

  const CellPlan &planOf(CellId Cell) const { return Cells[raw(Cell)].Plan; }
  /// An index in allNeeds.
  uint32_t needsOf(LocalStateId Id) const {
    return raw(Id) < States.size() ? States[raw(Id)].Wants : 0;
  }
  const std::vector<Needs> &allNeeds() const { return AllNeeds; }
  /// Keeps of a mark the bytes on which threads' accesses conflict. False if
  /// that leaves nothing.
  bool narrow(Mark &) const;
  /// Whether a thread does anything after a join, other than to join again or
  /// to go on alone. If not, what finished threads know makes no difference.
  bool joinsMatter() const { return JoinsMatter; }
  /// More cells need a history than a view has room for.
  bool overflows() const { return Overflows; }

  // What the pass shows.

  void noteStep(LocalStateId From, LocalStateId To, bool Wrote);
  void noteRead(CellId, Order);
  void noteWrite(CellId, Value Old);
  void noteSeqCst(LocalStateId, bool Wrote, bool WasLate, bool WasInDebt);
  void noteStepAfterJoin() { HasStepAfterJoin = true; }
  void noteMark(ThreadId, const Mark &);

  /// Makes the assumptions fit what was shown. Returns whether they changed.
  /// What a Matched thread has done, another could have.
  bool revise(const ThreadMask &Matched);

private:
  struct CellNotes {
    Address At;
    unsigned Size;
    CellPlan Plan;
    ThreadId User = ThreadId::None;
    bool IsShared = false;
    bool HasStore = false, HasWeakWrite = false;
    bool HasWeakReader = false, HasOtherThanAcquire = false;
    std::unordered_set<Value> Overwritten;
  };
  struct StateNotes {
    CellId Cell = CellId::None;
    uint32_t Wants = 0;
    bool MayBeLate = false;
    /// Each state that a step leads to, times two, plus one if the step wrote.
    std::vector<uint32_t> Next;
  };
  /// For each kind of access to a word: the thread, plus one, that has made it,
  /// or Several; and the bytes.
  struct WordNotes {
    static constexpr uint8_t Several = 0xff;
    struct Use {
      uint8_t Who = 0;
      ByteMask Bytes = 0;
    } Read, Written, AtomicRead, AtomicWritten;
  };
  enum class Use : uint8_t { Newest, Guarded, Raw };

  StateNotes &notesOf(LocalStateId);
  CellId meetAccess(LocalStateId);
  bool mayGoStale(const Operation &, const CellNotes &) const;
  Use useAt(LocalStateId) const;
  bool isGate(LocalStateId) const;
  bool findContention(const ThreadMask &Matched);
  bool planCells();
  std::vector<Needs> inferNeeds() const;

  const LocalStates &Threads;
  bool ForSummaries;
  std::vector<CellNotes> Cells{1};
  std::map<Address, CellId> CellsByAddress;
  std::unordered_map<Address, std::vector<CellId>> CellsByWord;
  std::vector<StateNotes> States;
  std::unordered_set<uint64_t> ManySteps; ///< Of states with many successors.
  std::unordered_map<Address, WordNotes> Words;
  std::unordered_map<Address, ByteMask> Contended;
  std::vector<Needs> AllNeeds{Needs{}};
  std::map<Needs, uint32_t> NeedsNumbers{{Needs{}, 0}};
  unsigned Histories = 0;
  bool HasSeqCst = false;
  bool HasStepAfterJoin = false, JoinsMatter = false;
  bool Overflows = false;
};

} // namespace fencepost::states

#endif
