// The program on sc, tso or pso hardware, as a transition system.

#ifndef FENCEPOST_STATES_MACHINE_H
#define FENCEPOST_STATES_MACHINE_H

#include "program/Recorder.h"
#include "states/Buffer.h"
#include "states/LocalStates.h"

namespace fencepost::states {

struct Settings {
  Model MemoryModel = Model::SC;
  bool Starvation = false;
  bool Overtaking = false;
  bool Outcomes = false;
  bool PartialOrder = true;
  uint32_t BufferBound = 32;
  bool Livelock = true; ///< Whether to look for one.
};

inline bool isSupported(Model M) { return bufferingOf(M).has_value(); }

/// A thread with its store buffer and its reservation.
struct Processor {
  LocalStateId At = LocalStateId::Absent;
  BufferId Stores = BufferId::Empty;
  Address Link = Address::Null;
};

/// The memory, then a Processor's number for each slot. Threads get slots as
/// they are first met, and zero is a thread that does not exist yet.
struct State {
  std::array<uint32_t, MaxThreads + 1> Parts{};

  MemoryId memory() const { return MemoryId{Parts[0]}; }
};

/// One thing that can happen in a state.
struct Move {
  static constexpr uint32_t NoFlush = UINT32_MAX;

  unsigned Slot = 0;        ///< From one.
  uint32_t Flush = NoFlush; ///< The buffered store that reaches memory.
  Answer Reply;
  Effect Does;
  bool CellIsDead = false;
};

/// What is known of a state from listing its moves.
enum StateFlag : uint8_t {
  /// Threads that have no move here may still be able to run.
  Reduced = 1,
  BufferFull = 2, ///< A store was left out for the bound.
  Exited = 4,
  Dropped = 8 ///< A thread has given the execution up.
};

/// What a move amounts to, for liveness.
enum MoveFlag : uint8_t {
  Flushes = 1,
  Spurious = 2,
  ChangesValue = 4,
  Enters = 8,
  Rests = 16,
  GivesUp = 32,
  /// It gives up where other threads alone could have let it succeed. Set only
  /// while livelocks are looked for.
  Impatient = 64
};

class Machine {
public:
  /// The model must be one that isSupported.
  Machine(Program &, const Settings &);
  Machine(const Machine &) = delete;
  Machine &operator=(const Machine &) = delete;

  /// The machine is used only between enter and leave, which put the real
  /// memory back. The facts must stay the same.
  void enter(const Facts &) const;
  void leave() { Memory.load(MemoryId::AsLoaded); }
  /// Makes all further moves go into the trace that is being recorded.
  void record(Recorder &);

  /// These two fail if the execution ends; see stop.
  bool start(State &);
  bool apply(State &, const Move &, uint8_t &MoveFlags);
  const Halt &stop() const { return Why; }

  /// In an order that depends on the state alone. Returns StateFlags.
  uint8_t listMoves(const State &, std::vector<Move> &);

  /// How many parts of a State are in use.
  unsigned width() const { return 1 + Slots.size(); }
  ThreadId threadIn(unsigned Slot) const { return Slots[Slot - 1]; }
  const Processor &processor(const State &S, unsigned Slot) const {
    return Processors[S.Parts[Slot]];
  }
  const LocalState &local(const State &S, unsigned Slot) const {
    return Threads[processor(S, Slot).At];
  }
  bool isRunning(const State &S, unsigned Slot) const {
    return processor(S, Slot).At > LocalStateId::Exited;
  }
  BufferView buffer(const State &S, unsigned Slot) const {
    return Stores[processor(S, Slot).Stores];
  }
  /// A running thread as it is in a state, until the next move.
  SuspendedThread &restore(const State &S, unsigned Slot) const {
    return Threads.restore(processor(S, Slot).At);
  }
  Value read(MemoryId, Address Cell, unsigned Size);

  bool hasMet(Phase Stage) const { return Threads.hasMet(Stage); }
  const Memories &memories() const { return Memory; }
  Program &program() const { return Subject; }
  Location locationOf(const State &S, unsigned Slot) const {
    return Subject.locationOf(restore(S, Slot));
  }
  uint64_t nativeSteps() const { return Threads.nativeSteps(); }
  size_t localStates() const { return Threads.size(); }
  size_t bytes() const;

private:
  // Moves.cpp
  bool listOperation(const State &, unsigned Slot, std::vector<Move> &);
  void listAccess(const State &, unsigned Slot, std::vector<Move> &);
  void listUnfenced(const State &, unsigned Slot, std::vector<Move> &);
  bool isIndependent(const State &, unsigned Slot) const;
  bool awaitsAnnouncedStore(const State &, unsigned Slot) const;
  bool isAlive(MemoryId, const Operation &);
  bool isBuffered(const LocalState &) const;
  bool hasFinished(const State &, Value Thread) const;

  // Recycling.cpp
  Address findRoom(const State &, unsigned Slot);

  // Machine.cpp
  uint32_t number(const Processor &);
  unsigned slotOf(ThreadId);
  MemoryId write(MemoryId, Address Cell, unsigned Size, Value, WordId);
  void commit(State &, unsigned Slot, Address Cell, unsigned Size, Value,
              WordId);
  void applyFlush(State &, const Move &, uint8_t &MoveFlags);
  void updateBuffer(Processor &, const LocalState &, const Effect &, int Step);
  int recordMove(const State &, const Move &);
  bool create(State &, unsigned Slot, Processor Parent, uint8_t &MoveFlags);
  /// Those on cells that a step of Slot's has written plainly.
  void breakLinks(State &, unsigned Slot, Processor &Own, FootprintId Touched);
  bool runSegment(State &, unsigned Slot, Processor, const Answer &,
                  uint8_t &MoveFlags);

  // Conflicts.cpp
  bool checkAccess(const State &, unsigned Slot, const Operation &,
                   bool Writes);
  bool checkFootprint(State &, unsigned Slot, Processor &, FootprintId,
                      bool Halted);
  bool conflict(ThreadId First, ThreadId Second, Address Word, ByteMask,
                bool Frees);

  Program &Subject;
  Settings How;
  Buffering Rule;
  Memories Memory{Subject};
  LocalStates Threads{Subject, Memory};
  Buffers Stores;
  Buffer Draft;
  std::vector<Processor> Processors{Processor{}};
  /// Of the processors with a buffer or a link; the others go by their
  /// LocalState.
  Interner BusyKeys;
  std::vector<uint32_t> Busy{0}, Idle;
  std::vector<ThreadId> Slots;
  std::vector<unsigned> SlotsByThread; ///< In the order of the threads' names.
  PerThread<uint8_t> SlotOfThread{};
  bool UsesLinks = false;
  Recorder *Records = nullptr;
  Halt Why;
};

} // namespace fencepost::states

#endif
