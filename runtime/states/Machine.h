// The program under one memory model, as a transition system.

#ifndef FENCEPOST_STATES_MACHINE_H
#define FENCEPOST_STATES_MACHINE_H

#include "states/Buffer.h"
#include "states/LocalStates.h"

#include <memory>

namespace fencepost::states {

/// Begins the message of a search that leaves the answer to graphs.
inline constexpr const char *CannotDecide =
    "the state search cannot decide, as ";

struct Settings {
  Model MemoryModel = Model::SC;
  bool Starvation = false;
  bool Overtaking = false;
  bool Outcomes = false;
  bool PartialOrder = true;
  uint32_t BufferBound = 32;
  bool Livelock = true; ///< Whether to look for one.
  /// Reductions that can only prove: with them, the paths are not those of the
  /// plain machine. See Symmetry.h and Summary.h.
  bool Symmetry = false, Merges = false;
};

/// A thread with its store buffer and its reservation.
struct Processor {
  LocalStateId At = LocalStateId::Absent;
  BufferId Stores = BufferId::Empty;
  Address Link = Address::Null;
  Value Linked = 0; ///< What the load-linked read, if the machine needs that.
  uint8_t LinkBytes = 0; ///< Its size, likewise.

  bool holdsLink(Address Cell, Value Old) const {
    return Link == Cell && Linked == Old;
  }
};

/// A number for the memory, then a Processor's number for each slot. Threads
/// get slots as they are first met, and zero is a thread that does not exist
/// yet.
struct State {
  std::array<uint32_t, MaxThreads + 1> Parts{};
  /// No part of its identity: what a machine that merges knows of the paths to
  /// it.
  uint32_t Note = 0;

  /// Outside a machine, use its memoryOf.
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
  /// Of an access: how many writes to its cell are newer than the one that it
  /// reads or follows. A machine that merges numbers the old ones its own way.
  uint16_t Age = 0;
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
  Impatient = 64,
  /// It reads or follows a write other than the newest. Such a move is also
  /// marked as Spurious, since no progress may depend on it.
  Stale = 128
};

class Space;

class Machine {
public:
  Machine(const Machine &) = delete;
  Machine &operator=(const Machine &) = delete;
  virtual ~Machine() = default;

  /// The machine is used only between enter and leave, which put the real
  /// memory back. The facts must stay the same.
  void enter(const Facts &) const;
  void leave() { Memory.load(MemoryId::AsLoaded); }

  /// These two fail if the execution ends; see stop.
  virtual bool start(State &) = 0;
  virtual bool apply(State &, const Move &, uint8_t &MoveFlags) = 0;
  const Halt &stop() const { return Why; }
  /// Whether that is a limit of the machine, which no option raises.
  bool cannotDecide() const { return IsBeyondIt; }

  /// In an order that depends on the state alone. Returns StateFlags.
  virtual uint8_t listMoves(const State &, std::vector<Move> &) = 0;

  /// Whether each of its paths is an execution of the model. If not, it has
  /// them all, and perhaps more.
  virtual bool isExact() const = 0;
  /// A machine may leave out what the moves so far have shown no need for. This
  /// makes it catch up, and says whether it had to. All states are then void.
  virtual bool revise(Space &) { return false; }
  /// Whether the model keeps the same for two running threads, apart from their
  /// Processors.
  virtual bool areAlike(const State &, unsigned /*Slot*/, unsigned /*Other*/) {
    return true;
  }
  /// Whether states have a Note. One that stands for more paths has more moves.
  virtual bool merges() const { return false; }
  /// Makes its Notes say more, if they can. All states are then void.
  virtual bool refine() { return false; }
  /// The Note for the paths of both.
  virtual uint32_t meet(uint32_t One, uint32_t /*Other*/) { return One; }
  /// The Note for its paths, and for those with two threads swapped.
  virtual uint32_t meetSwapped(uint32_t Note, uint8_t /*Slot*/,
                               uint8_t /*Other*/) {
    return Note;
  }
  virtual MemoryId memoryOf(const State &S) const { return S.memory(); }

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
  const LocalStates &threads() const { return Threads; }
  const std::vector<unsigned> &slotsByThread() const { return SlotsByThread; }
  const Memories &memories() const { return Memory; }
  Program &program() const { return Subject; }
  Location locationOf(const State &S, unsigned Slot) const {
    return Subject.locationOf(restore(S, Slot));
  }
  /// What it has done so far that costs much more than looking a move up.
  virtual uint64_t work() const {
    return NativeStepWork * Threads.nativeSteps();
  }
  size_t localStates() const { return Threads.size(); }
  virtual size_t bytes() const;

protected:
  static constexpr uint64_t NativeStepWork = 8;

  /// With InFlight, a thread's state includes its latest plain accesses.
  Machine(Program &Subject, const Settings &How, bool InFlight)
      : Subject(Subject), How(How),
        Threads(Subject, Memory, InFlight, How.Symmetry) {}

  uint32_t number(const Processor &P) {
    if (P.Stores == BufferId::Empty && P.Link == Address::Null &&
        raw(P.At) < Idle.size() && Idle[raw(P.At)])
      return Idle[raw(P.At)];
    return numberAnew(P);
  }
  unsigned slotOf(ThreadId);
  /// What the cell of a thread's next operation holds.
  Value readNext(MemoryId In, const LocalState &L) {
    const Operation &Op = L.Next;
    return L.Word == WordId::None
               ? read(In, Op.Cell, Op.Size)
               : Memory.read(In, L.Word) >> 8 * (raw(Op.Cell) & 7) &
                     ~Value{0} >> (64 - 8 * Op.Size);
  }
  /// The word is the cell's, or None if that is not known.
  MemoryId write(MemoryId, Address Cell, unsigned Size, Value, WordId);
  bool isAlive(MemoryId, const Operation &);
  bool canJoin(const State &, const Operation &) const;
  /// The StateFlags that one thread gives its state.
  uint8_t flagsOf(const State &S, unsigned Slot) const {
    return processor(S, Slot).At == LocalStateId::Exited ? Exited
           : local(S, Slot).Next.Kind == OpKind::Dropped ? Dropped
                                                         : 0;
  }
  /// The moves of an operation that is no access, and that a search answers.
  void listWithoutCell(const State &, unsigned Slot, std::vector<Move> &);
  /// Returns false, as apply is to.
  bool stopAtThreadLimit(LocalStateId Creator);

  Program &Subject;
  Settings How;
  Memories Memory{Subject};
  LocalStates Threads;
  Buffers Stores;
  std::vector<unsigned> SlotsByThread; ///< In the order of the threads' names.
  Halt Why;
  bool IsBeyondIt = false;

private:
  uint32_t numberAnew(const Processor &);
  /// Defined in Recycling.cpp.
  Address findRoom(const State &, unsigned Slot);

  std::vector<Processor> Processors{Processor{}};
  /// Of the processors with a buffer or a link; the others go by their
  /// LocalState.
  Interner BusyKeys;
  std::vector<uint32_t> Busy{0}, Idle;
  std::vector<ThreadId> Slots;
  PerThread<uint8_t> SlotOfThread{};
};

/// Defined in Models.cpp.
std::unique_ptr<Machine> makeMachine(Program &, const Settings &);
/// Whether the machine for a model isExact.
bool hasExactMachine(Model);

} // namespace fencepost::states

#endif
