// The threads as automata: each distinct state of a thread is kept once, and
// each step from it is run natively once.

#ifndef FENCEPOST_STATES_LOCALSTATES_H
#define FENCEPOST_STATES_LOCALSTATES_H

#include "program/Program.h"
#include "states/Memories.h"
#include "support/Invariant.h"

namespace fencepost::states {

enum class LocalStateId : uint32_t { Absent = 0, Finished = 1, Exited = 2 };
/// A sorted list of Touches. Zero is the empty one.
enum class FootprintId : uint32_t { Empty = 0 };

/// A thread that is about to do an operation.
struct LocalState {
  Operation Next;
  /// Of Next's cell, if that lies in one word.
  WordId Word = WordId::None;
  bool IsMortal = false; ///< Whether Next's cell can die.
  bool InBlock = false;
  bool IsAlone = false;
  Phase Stage = Phase::Idle;
  ThreadId Thread = ThreadId::None;
  /// The plain accesses since its last operation. Until the next one, nothing
  /// orders them before another thread's.
  FootprintId InFlight = FootprintId::Empty;
  /// Equal for states of threads that could swap their futures, or else zero.
  uint32_t Likeness = 0;
  size_t Snapshot = 0, SnapshotSize = 0;
};

/// A thread's run from an answer to its next operation.
struct Segment {
  LocalStateId To = LocalStateId::Absent;
  MemoryId Memory = MemoryId::AsLoaded; ///< Afterwards, if UsesMemory.
  FootprintId Touched = FootprintId::Empty;
  bool UsesMemory = false;
  bool Halted = false; ///< See Program::lastHalt.
  bool Entered = false;
  bool ChangedValue = false;
};

class LocalStates {
public:
  LocalStates(Program &, Memories &, bool KeepsInFlight, bool FindsLikeness);

  const LocalState &operator[](LocalStateId Id) const { return All[raw(Id)]; }
  bool hasMet(Phase Stage) const {
    return std::ranges::find(All, Stage, &LocalState::Stage) != All.end();
  }

  /// Holds every value that the thread will use again.
  Interner::Words identityOf(LocalStateId Id) const {
    return Identities[raw(Id)];
  }

  /// A thread that has yet to run; advance it with an empty answer.
  LocalStateId unstartedMain();
  LocalStateId unstartedChild(LocalStateId Parent);

  Segment advance(LocalStateId From, const Answer &Reply, MemoryId Before) {
    const Memo *Known = &find({Reply.Old, From, tagOf(Reply), AnyMemory});
    if (Known->Known && Known->Run.UsesMemory)
      Known = &find({Reply.Old, From, tagOf(Reply), raw(Before)});
    if (!Known->Known || Forgetful)
      return run(From, Reply, Before);
    return SelfChecking ? recheck(Known->Run, From, Reply, Before) : Known->Run;
  }
  /// Has the thread fail, because its operation's cell is dead.
  void failOnDeadCell(LocalStateId, MemoryId);
  /// Makes every step run natively, so that it can be recorded.
  void forget() { Forgetful = true; }

  /// Puts a thread back in its place, as it is in this state.
  SuspendedThread &restore(LocalStateId) const;

  template <typename F> void forEachTouch(FootprintId Id, F Visit) const {
    Interner::Words Words = Footprints[raw(Id)];
    for (size_t I = 0; I < Words.size(); I += 2)
      Visit(Touch{Address{Words[I]}, static_cast<ByteMask>(Words[I + 1]),
                  static_cast<ByteMask>(Words[I + 1] >> 8),
                  static_cast<ByteMask>(Words[I + 1] >> 16),
                  Words[I + 1] >> 24 != 0});
  }
  /// Empty masks if the footprint lacks the word.
  Touch touchOf(FootprintId, Address Word) const;

  /// The threads that something has told from all others.
  const ThreadMask &distinct() const { return Distinct; }
  /// Each set of threads that a Join is of.
  const std::vector<ThreadMask> &joinSets() const { return JoinSets; }

  size_t size() const { return All.size(); }
  /// How many steps have been run natively.
  uint64_t nativeSteps() const { return NativeSteps; }
  size_t bytes() const;

private:
  static constexpr uint32_t AnyMemory = UINT32_MAX;

  struct Key {
    Value Old;
    LocalStateId From;
    uint32_t Tag;
    uint32_t Memory;

    bool operator==(const Key &) const = default;
  };
  struct Memo {
    Key Of;
    Segment Run;
    bool Known;
  };

  static uint32_t tagOf(const Answer &A) { return A.Variant << 1 | A.Wrote; }
  Memo &find(const Key &K) {
    uint64_t Hash =
        (K.Old * 0x9e3779b97f4a7c15) ^
        (uint64_t{K.Memory + K.Tag * 0x9e3779b9} << 32 | raw(K.From));
    size_t Mask = Memos.size() - 1;
    size_t I = (Hash * 0xd1342543de82ef95 >> 32) & Mask;
    while (Memos[I].Known && !(Memos[I].Of == K))
      I = (I + 1) & Mask;
    return Memos[I];
  }
  void remember(const Key &, const Segment &);

  Segment run(LocalStateId, const Answer &, MemoryId);
  /// Now and then runs a step again that was looked up, and compares.
  [[gnu::cold]] Segment recheck(Segment Known, LocalStateId, const Answer &,
                                MemoryId);
  LocalStateId intern(SuspendedThread &, FootprintId InFlight);
  FootprintId footprint(bool InFlightOnly);

  Program &Subject;
  Memories &Memory;
  std::vector<LocalState> All;
  Interner Identities, Likenesses, Footprints;
  ThreadMask Distinct;
  std::vector<ThreadMask> JoinSets;
  std::vector<char> Snapshots;
  std::vector<Memo> Memos;
  size_t MemoCount = 0;
  uint64_t Lookups = 0, NativeSteps = 0;
  std::unordered_map<LocalStateId, LocalStateId> Children;
  std::vector<uint64_t> Scratch;
  std::vector<Touch> Touches;
  bool KeepsInFlight, FindsLikeness;
  bool Forgetful = false;
};

} // namespace fencepost::states

#endif
