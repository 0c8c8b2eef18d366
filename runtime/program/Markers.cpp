// The calls of <fencepost.h>.

#include "program/Access.h"
#include "program/CarryOver.h"
#include "program/Dependencies.h"
#include "program/Links.h"
#include "program/Races.h"
#include "program/Recording.h"
#include "program/Running.h"
#include "program/SideCells.h"

namespace fencepost {
namespace {

void passMarker(OpKind Kind, bool Stop) {
  noteEffect();
  if (Stop)
    request(Kind);
}

void setPhase(Phase Stage) {
  if (Running.Mode.TrackPhases)
    Running.Self->Stage = Stage;
}

// A section's cell holds the thread inside, plus one, and above that byte how
// often it has entered. Each change counts as a plain write, so a race on the
// cell is an entry that is not sure to see what the last holder wrote.
constexpr Value OneEntry = 256;

Value ownMark() { return raw(currentThread()) + 1; }

void writeSection(Address Cell, Value V) {
  Shadow &S = *TheMemory.shadowOf(Cell);
  TheTurn.UsedMemory = true;
  watchPlain(S, Cell, 0xff, AccessKind::Write);
  overwrite(S, Cell, 8, V);
}

Order orderOf(int Standard) {
  constexpr std::array Orders{Order::Relaxed, Order::Acquire, Order::Acquire,
                              Order::Release, Order::AcqRel,  Order::SeqCst};
  if (static_cast<unsigned>(Standard) >= Orders.size())
    fail(FailureKind::Misuse, "%d is not a memory order", Standard);
  return Orders[Standard];
}

/// For a waiting loop, a block is a lock that all threads share.
Address blockLock() { return sideCell(nullptr, SideCellKey::AtomicBlock); }

/// In C's model blocks also synchronise with each other, so that the plain
/// accesses inside them do not race.
void orderBlocks(Order Ordering) {
  if (Running.RacesAreErrors)
    perform({.Kind = OpKind::Update,
             .Ordering = Ordering,
             .Size = 8,
             .Cell = blockLock(),
             .Apply = applyArithmetic},
            "atomic block");
}

} // namespace

FENCEPOST_EXPORT void __fencepost_enter(const void *Lock) {
  passMarker(OpKind::Enter, Running.Mode.StopAtEnter);
  Address Cell = sideCell(Lock, SideCellKey::Section);
  if (Running.Recording)
    recordMarker(StepKind::Enter, Cell);
  Value Old = loadBytes(Cell, 8), Holder = Old % OneEntry;
  if (Holder && Holder != ownMark()) {
    if (Running.RunningOn)
      fail(FailureKind::MutualExclusion,
           "threads %d and %d are in the critical section together",
           static_cast<int>(Holder - 1), raw(currentThread()));
    Running.InProgram = false;
    Conflict Both{FailureKind::MutualExclusion,      Cell,    0xff,
                  static_cast<ThreadId>(Holder - 1), nullptr, currentThread()};
    prepareHalt(Halt::Failure, Both.Kind,
                Running.Recording ? nativeRecorder().addConflict(Both) : "");
    halt();
  }
  writeSection(Cell, (Old | ownMark()) + OneEntry);
  if (++Running.Self->Sections == UINT8_MAX)
    noteAsymmetry(currentThread());
  TheTurn.Entered = true;
  setPhase(Phase::Critical);
}

FENCEPOST_EXPORT void __fencepost_leave(const void *Lock) {
  passMarker(OpKind::Leave, true);
  Address Cell = sideCell(Lock, SideCellKey::Section);
  Value Old = loadBytes(Cell, 8);
  if (Old % OneEntry != ownMark())
    fail(FailureKind::Misuse,
         "fencepost_leave by a thread that is not inside the section");
  if (Running.Recording)
    recordMarker(StepKind::Leave, Cell);
  writeSection(Cell, Old < 2 * OneEntry ? 0 : Old - OneEntry);
  --Running.Self->Sections;
  setPhase(Phase::Idle);
}

FENCEPOST_EXPORT void __fencepost_noncritical() {
  setPhase(Phase::Idle);
  passMarker(OpKind::Noncritical, true);
  if (Running.Recording)
    recordMarker(StepKind::Noncritical, Address::Null);
  setPhase(Phase::Trying);
}

FENCEPOST_EXPORT void __fencepost_doorway() {
  if (Running.Recording)
    recordMarker(StepKind::Doorway, Address::Null);
  setPhase(Phase::PastDoorway);
}

FENCEPOST_EXPORT void __fencepost_atomic_begin() {
  if (Running.Self->AtomicDepth == 0) {
    request(OpKind::AtomicBegin);
    orderBlocks(Order::Acquire);
    hold(blockLock());
  }
  if (++Running.Self->AtomicDepth == 0)
    reachLimit("atomic blocks are nested deeper than the limit of 255");
}

FENCEPOST_EXPORT void __fencepost_atomic_end() {
  if (Running.Self->AtomicDepth == 0)
    fail(FailureKind::Misuse,
         "fencepost_atomic_end without fencepost_atomic_begin");
  if (--Running.Self->AtomicDepth == 0) {
    orderBlocks(Order::Release);
    request(OpKind::AtomicEnd);
    release(blockLock());
  }
}

FENCEPOST_EXPORT int __fencepost_load_linked(int *Cell, int Ordering) {
  return static_cast<int>(
      loadLinked(addressOf(Cell), sizeof *Cell, orderOf(Ordering)));
}

FENCEPOST_EXPORT bool __fencepost_store_conditional(int *Cell, int New,
                                                    int Ordering) {
  return storeConditional(addressOf(Cell), sizeof *Cell,
                          static_cast<unsigned>(New), orderOf(Ordering));
}

// Natively an assumption is no instruction, so it orders nothing. A later write
// may pass the read that it tests, and so be what makes it hold.
void assume(bool Condition) {
  if (Condition)
    return;
  if (Running.FollowsLabels)
    return doubtAssumption();
  if (Running.Mode.StandsFor)
    watchFalseAssumption();
  drop(Drop::Assumption);
}

FENCEPOST_EXPORT void __fencepost_assume(bool Condition) { assume(Condition); }

FENCEPOST_EXPORT unsigned __fencepost_choose(unsigned Count) {
  return choose(Count, nullptr);
}

} // namespace fencepost
