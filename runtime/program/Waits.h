// What a thread keeps in order to tell that a round of a loop is a wait.
//
// A round is a wait if it ends with the values that it began with, and has done
// nothing that another thread could see. Removing such a round from a
// consistent execution leaves a consistent execution with the same results.

#ifndef FENCEPOST_PROGRAM_WAITS_H
#define FENCEPOST_PROGRAM_WAITS_H

#include "fencepost/abi/Tables.h"
#include "program/Memory.h"

#include <span>
#include <utility>

namespace fencepost {

/// One term of a sum that stands for a set of (address, value) pairs.
inline uint64_t fingerprint(Address A, uint64_t V) {
  __extension__ using Wide = unsigned __int128;
  auto Fold = [](Wide Product) {
    return static_cast<uint64_t>(Product) ^
           static_cast<uint64_t>(Product >> 64);
  };
  uint64_t Mixed = Fold(Wide{V ^ 0x9e3779b97f4a7c15} * 0xd1342543de82ef95);
  return Fold(Wide{(Mixed + V) ^ raw(A)} * 0xaf251af3b0f025b5);
}

/// Sums over all that a thread has done. They are the same at both ends of a
/// stretch that has had no lasting effect. LocalsTop is the top of the thread's
/// stack of locals.
class Effects {
public:
  Effects() = default;
  explicit Effects(Address LocalsTop) : SecretLocals(LocalsTop) {}

  uint64_t total() const { return Scheduled + Plain; }
  /// Of all but plain writes.
  uint64_t scheduled() const { return Scheduled; }
  uint64_t plainWrites() const { return Plain; }
  /// The part of the total that comes from addVisibleWrite.
  uint64_t visibleWrites() const { return Written; }
  Address secretLocals() const { return SecretLocals; }

  /// Something that nothing later takes back.
  void addVisible(Address LocalsTop) {
    Scheduled += Unit;
    SecretLocals = LocalsTop;
  }
  /// As addVisible, for a write. Others see it only if they access its cell.
  void addVisibleWrite(Address LocalsTop) {
    addVisible(LocalsTop);
    Written += Unit;
  }
  /// A plain write has changed Word. Writing the old value back adds the
  /// negative of Term.
  void addPlainWrite(Address Word, uint64_t Term, Address LocalsTop) {
    Plain += Term;
    if ((Word < SecretLocals || Word >= LocalsTop) && !arena::isRecord(Word)) {
      SharedSinceRelease += Term;
      SecretLocals = LocalsTop;
    }
  }
  void popLocals(Address Height) {
    SecretLocals = std::min(SecretLocals, Height);
  }

  /// These two cancel each other.
  void addLock(Address Cell) { Scheduled += fingerprint(Cell, 0); }
  void removeLock(Address Cell) { Scheduled -= fingerprint(Cell, 0); }
  /// The thread's link is now the one that Term stands for, or none if zero.
  void setLink(uint64_t Term) { Scheduled += Term - std::exchange(Link, Term); }
  /// At the release of any lock. The next holder sees the plain writes so far,
  /// even if the old values are written back later.
  void publishPlainWrites(Address LocalsTop) {
    if (SharedSinceRelease && Plain != PlainAtRelease)
      addVisibleWrite(LocalsTop);
    SharedSinceRelease = 0;
    PlainAtRelease = Plain;
  }

private:
  static constexpr uint64_t Unit = 0x9e3779b97f4a7c15;

  uint64_t Scheduled = 0;
  uint64_t Link = 0; ///< The part of Scheduled that comes from setLink.
  uint64_t Written = 0;
  uint64_t Plain = 0;
  uint64_t PlainAtRelease = 0;
  /// The part of Plain since the last release that others could know of.
  uint64_t SharedSinceRelease = 0;
  /// Locals from here up were pushed since the thread last did anything that
  /// another could see, so no other knows their addresses.
  Address SecretLocals = Address::Null;
};

/// The spurious returns in a row that have each brought a thread back to one
/// state; see Spurious.cpp.
struct SpuriousReturns {
  /// That state, less what the thread's writes have added to their cells since.
  /// Zero after any other return.
  uint64_t State;
  uint64_t Scheduled;  ///< Effects::scheduled at the start of the last one.
  uint32_t Operations; ///< The thread's, at the end of the last one.
  uint32_t Count;
};

/// A thread's identity tells apart only so many held locks.
inline constexpr uint16_t MostLocksCounted = 8;

/// A thread's place in its log of the locks that it takes and returns; see
/// Holding.cpp.
struct LockLog {
  /// The last loop whose rounds changed nothing but let go of a lock, and where
  /// those rounds lie in the log.
  LoopState *OpenLoop;
  uint32_t OpenFrom, OpenUntil;
  uint32_t Length;
  uint16_t Held; ///< How many locks the thread holds.
  bool IsKept;   ///< A round has begun with a lock held, so the log is needed.
};

/// A round of a bounded spin that has had no effect so far; see Counters.cpp.
struct SpinRound {
  const LoopState *Loop;
  uint64_t Effects; ///< Effects::total at its start.
  uint64_t Sleeps;  ///< The thread's, at its start.
  /// What its operations have found, while it is repeatable.
  Address Cell;
  Value Found;
  int Errno; ///< At its start.
  uint8_t Size;
  bool IsRepeatable = true;
};

/// Of the innermost such spins.
struct SpinRounds {
  std::array<SpinRound, 2> Rounds;
  uint8_t Count;

  std::span<SpinRound> all() { return std::span(Rounds).first(Count); }
};

struct WaitDetector {
  Effects Sums;
  SpuriousReturns Spurious;
  LockLog Locks;
  /// Counts the stores that repeated the thread's own last store to their cell
  /// and that no Fact covers yet. Restored is the cell of the last.
  uint32_t Restores;
  Address Restored;
  /// What may be a loop's counter, to name it if the loop looks endless: the
  /// cell last changed, and the thread's operations until then.
  Address Counter;
  uint32_t CounterChangedAt;
  bool HasScratch; ///< It has made a scratch store since its last other write.
  bool ErrnoIsNew; ///< errno was set since a loop last began a round.
  bool LinkIsNew;  ///< So was the link; see Links.cpp.
  /// The last cell that was updated and may become a tally, and the part of the
  /// total of Sums that comes from all such updates.
  uint8_t CountedSize;
  Address CountedCell;
  uint64_t Counted;
  SpinRounds Spins;
};

} // namespace fencepost

#endif
