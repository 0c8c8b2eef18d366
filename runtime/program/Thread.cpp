// Threads as fibers: their machine stacks, and switching to and from them.

#include "program/Thread.h"

#include "program/Assumptions.h"
#include "program/Audit.h"
#include "program/Direct.h"
#include "program/Foreign.h"
#include "program/Joins.h"
#include "program/Locals.h"
#include "program/Races.h"
#include "program/Recording.h"
#include "program/Running.h"
#include "program/Tables.h"
#include "program/Tracing.h"
#include "support/Interner.h"
#include "support/Invariant.h"

#include <cerrno>

fencepost::Frame *__fencepost_frame = nullptr;

namespace fencepost {

constinit PerThread<Thread *> TheThreads{};

namespace {

constexpr size_t StackBytes = 16 * arena::Megabyte;
constexpr size_t GuardBytes = arena::Megabyte;

Address Stacks;
/// Of the libraries' thread-local data, which is kept just above each Thread.
size_t LibraryBytes = 0;
std::vector<char> InitialLibraryData;
int *Errno;
Interner Histories;

struct {
  MainFunction Main;
  int Count;
  char **Arguments;
} Start;

Address stackOf(ThreadId T) { return Stacks + raw(T) * StackBytes; }
char *libraryDataOf(const Thread &T) {
  return pointerTo<char>(addressOf(&T) + sizeof T);
}

template <bool In> void moveLibraryData(char *Saved) {
  for (const Region &R : TheMemory.Loaded.SwappedThreadLocals) {
    if (In)
      std::memcpy(pointerTo(R.Start), Saved, R.Size);
    else
      std::memcpy(Saved, pointerTo(R.Start), R.Size);
    Saved += R.Size;
  }
}

/// Makes the choices that the facts have shown to matter.
void beginExecution() {
  if (knowsAbout(Fact::Uninitialised) && choose(2, "fresh memory is zero"))
    storePlain(&layerRecord().FreshMemoryIsZero, sizeof(Value), 1);
  if (knowsAbout(Fact::Identifies) && choose(2, "pthread_t is reused"))
    storePlain(&layerRecord().ReusesThreads, sizeof(Value), 1);
}

void runMain(ThreadRoutine, void *) {
  beginExecution();
  char **Environment = Start.Arguments + Start.Count + 1;
  Value Done = 0;
  for (Image::Constructor Constructor : TheMemory.Loaded.Constructors) {
    auto *Code = reinterpret_cast<const void *>(Constructor);
    if (isRegistration(addressOf(Code)))
      continue;
    Callback Guard(++Done);
    Guard.announce(Code);
    Constructor(Start.Count, Start.Arguments, Environment);
  }
  int Status;
  {
    Callback Guard;
    Guard.announce(reinterpret_cast<const void *>(Start.Main));
    Status = Start.Main(Start.Count, Start.Arguments, Environment);
  }
  exitFromMain(Status);
}

void startFiber(platform::Transfer From) {
  platform::endUnwindingHere();
  Running.Search = platform::resumerOf(From);
  Thread &Self = *Running.Self;
  auto Routine = reinterpret_cast<ThreadRoutine>(pointerTo(Self.Next.Cell));
  void *Argument = pointerTo(Address{Self.Next.B});
  if (reusesThreads())
    Self.Home = layerRecord().Homes[Self.Id];
  beginThreadLocals();
  Self.Entry(Routine, Argument);
  internalError("a thread's entry returned");
}

Thread &threadSlot(ThreadId Id) {
  Thread *&Slot = TheThreads[Id];
  if (!Slot) {
    mprotect(pointerTo(stackOf(Id)), GuardBytes, PROT_NONE);
    // Staggered, as the arena is.
    size_t Above = sizeof(Thread) + LibraryBytes + raw(Id) * size_t{1088};
    Slot = pointerTo<Thread>(stackOf(Id) + ((StackBytes - Above) & ~63UL));
  }
  return *Slot;
}

Thread &prepare(ThreadId Id) {
  Thread &T = threadSlot(Id);
  T = Thread{};
  T.Id = T.Home = Id;
  T.LocalsTop = arena::locals(Id);
  T.Waits.Sums = Effects(T.LocalsTop);
  T.HeapTop = arena::heap(Id);
  T.Context = platform::makeFiber(&T, StackBytes, startFiber);
  std::ranges::copy(InitialLibraryData, libraryDataOf(T));
  return T;
}

} // namespace

void createThreads(MainFunction Main, int Count, char **Arguments) {
  Start = {Main, Count, Arguments};
  Stacks = addressOf(reserve(MaxThreads * StackBytes));
  Errno = &errno;
  for (const Region &R : TheMemory.Loaded.SwappedThreadLocals)
    LibraryBytes += R.Size;
  LibraryBytes = (LibraryBytes + 7) & ~7UL;
  InitialLibraryData.resize(LibraryBytes);
  moveLibraryData<false>(InitialLibraryData.data());
}

Thread &prepareMain() {
  Thread &Main = prepare(ThreadId::Main);
  Main.Entry = runMain;
  Main.IsAlone = true;
  return Main;
}

Thread &prepareChild(const Thread &Parent) {
  Thread &Child = prepare(static_cast<ThreadId>(Parent.Next.A));
  Child.Entry = Parent.Entry;
  Child.Next = Parent.Next;
  return Child;
}

static inline void beforeResume(Thread &T) {
  TheTurn.UsedMemory = TheTurn.Exposed = TheTurn.MetOthers = false;
  TheTurn.Overwrote = TheTurn.Entered = TheTurn.WroteScratch = false;
  TheTurn.Changes = 0;
  Running.Self = &T;
  Running.FreshLocals = T.LocalsTop;
  Running.LocalRounds = 0;
  Running.Direct = (T.IsAlone || Running.RunningOn) && runsDirectly(T);
  Running.FreedInStep = false;
  Running.Scratching = nullptr;
  __fencepost_frame = T.Top;
  if (listsFootprints())
    beginFootprint();
  if (T.ForeignFrame) [[unlikely]]
    resumeForeignCall(T);
  if (LibraryBytes)
    moveLibraryData<true>(libraryDataOf(T));
  Running.InProgram = true;
  if (T.ForeignFrame) [[unlikely]]
    resumeTracing();
  *Errno = T.Errno;
}

static inline void afterResume(Thread &T) {
  Running.InProgram = false;
  T.Errno = *Errno;
  T.Top = __fencepost_frame;
  if (LibraryBytes)
    moveLibraryData<false>(libraryDataOf(T));
  if (Running.Mirrored) [[unlikely]]
    abandonMirror();
  if (Running.Retrying) [[unlikely]] {
    abandonRetry();
    T.Next = {.Kind = OpKind::Halt};
  }
  if (T.Deferred || T.Next.Kind == OpKind::Halt) [[unlikely]]
    checkDeferredJoins(T);
  if (listsFootprints())
    endFootprint();
  Running.Self = nullptr;
  if (SelfChecking) [[unlikely]]
    auditThread(T);
}

void resume(Thread &T) {
  ++TheMemory.Step;
  resumeForRounds(T, RoundsPerCheck);
}

void resumeForRounds(Thread &T, uint64_t Rounds) {
  Running.NextCheck = Rounds;
  beforeResume(T);
  T.Context = platform::switchTo(T.Context);
  afterResume(T);
}

void prepareToYield(const char *Call) {
  if (Running.Mirrored)
    compareWithMirror();
  if (Running.Recording)
    recordRequest(*Running.Self, Call);
}

void noteAnswer() {
  if (Running.TrapOnResume)
    halt();
  if (Running.FollowsLabels) {
    if (Running.Self->Next.Kind < OpKind::Wait)
      Running.Self->Needs.Control = Label::None;
    if (!Running.Self->Waits.Locks.IsKept)
      return;
  }
  RuntimeScope Scope;
  Answer Reply = TheTurn.Reply;
  // Who else stood in a queue makes no difference to the thread that joins it.
  if (Reply.Wrote && (Running.Self->Next.Flags & Operation::Quiet))
    Reply.Old = 0;
  Running.Self->History = Histories.intern(
      std::array<uint64_t, 3>{Running.Self->History, Reply.Old,
                              uint64_t{Reply.Variant} << 1 | Reply.Wrote});
}

void halt() {
  if (Running.Debugging && (Running.Recording || Running.TrapOnResume))
    platform::trapToDebugger();
  Running.Self->Next = {.Kind = OpKind::Halt};
  platform::switchTo(Running.Search);
  internalError("a halted thread was resumed");
}

std::span<char> snapshotOf(const Thread &T) {
  return {static_cast<char *>(T.Context), libraryDataOf(T) + LibraryBytes};
}

Thread &restoreThread(ThreadId Id, std::span<const char> Snapshot) {
  Thread &T = threadSlot(Id);
  std::ranges::copy(Snapshot,
                    libraryDataOf(T) + LibraryBytes - Snapshot.size());
  return T;
}

bool isOnOwnMachineStack(Address A) {
  return A - stackOf(Running.Self->Id) < StackBytes;
}

bool isMachineStackGuard(Address A) {
  return A - stackOf(Running.Self->Id) < GuardBytes;
}

bool inProgram() { return Running.InProgram; }

RuntimeScope::RuntimeScope() : WasInProgram(Running.InProgram) {
  Running.InProgram = false;
}
RuntimeScope::~RuntimeScope() { Running.InProgram = WasInProgram; }

} // namespace fencepost
