// Threads as fibers: their machine stacks, and switching to and from them.

#include "program/Audit.h"
#include "program/Foreign.h"
#include "program/Knowledge.h"
#include "program/Locals.h"
#include "program/Races.h"
#include "program/Recorder.h"
#include "program/Running.h"
#include "program/Tables.h"
#include "program/Tracing.h"
#include "support/Interner.h"
#include "support/Invariant.h"

#include <cerrno>

fencepost::Frame *__fencepost_frame = nullptr;

namespace fencepost {

namespace context = boost::context::detail;

constinit Running Now;
constinit Turn TheTurn;
constinit Remarks TheRemarks;
constinit Symmetry TheSymmetry{};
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

void startFiber(context::transfer_t From) {
  // Unwinding ends here.
  __asm__ volatile(".cfi_undefined rip");
  Now.Search = From.fctx;
  Thread &Self = *Now.Self;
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
  T.LocalsTop = T.SecretLocals = arena::locals(Id);
  T.HeapTop = arena::heap(Id);
  T.Context = context::make_fcontext(&T, StackBytes, startFiber);
  std::ranges::copy(InitialLibraryData, libraryDataOf(T));
  return T;
}

} // namespace

void loadProgram(MainFunction Main, int Count, char **Arguments) {
  TheMemory.create(Arguments);
  createRaceDetector();
  Start = {Main, Count, Arguments};
  Stacks = addressOf(reserve(MaxThreads * StackBytes));
  Errno = &errno;
  for (const Region &R : TheMemory.Loaded.SwappedThreadLocals)
    LibraryBytes += R.Size;
  LibraryBytes = (LibraryBytes + 7) & ~7UL;
  InitialLibraryData.resize(LibraryBytes);
  moveLibraryData<false>(InitialLibraryData.data());
  watchForCrashes();
}

void configureProgram(const Configuration &Config) {
  TheMemory.Undo.Limit = std::min(Config.MemoryLimit, Trail::Capacity);
  Now.Config = Config;
}

bool takesShortcuts() { return Now.Config.Shortcuts; }

std::span<const bool> watchSites() {
  void *Flags = mmap(nullptr, siteCount() + 1, PROT_READ | PROT_WRITE,
                     MAP_SHARED | MAP_ANONYMOUS, -1, 0);
  if (Flags == MAP_FAILED)
    internalError("out of memory");
  Now.Reached = static_cast<bool *>(Flags);
  return {Now.Reached, siteCount()};
}

void beginSearch(const RunMode &Mode, const Facts &Known) {
  FENCEPOST_INVARIANT(isAsLoaded());
  Now.Mode = Mode;
  TheTurn = {};
  TheRemarks = {};
  assumeFacts(Known);
}

const RunMode &runMode() { return Now.Mode; }

void prepareMain() { prepare(ThreadId::Main).Entry = runMain; }

void prepareChild(const Thread &Parent) {
  Thread &Child = prepare(static_cast<ThreadId>(Parent.Next.A));
  Child.Entry = Parent.Entry;
  Child.Next = Parent.Next;
}

void beforeResume(Thread &T) {
  ++TheMemory.Step;
  TheTurn.UsedMemory = TheTurn.Exposed = TheTurn.MetOthers = false;
  TheTurn.Overwrote = TheTurn.Entered = false;
  TheTurn.Changes = 0;
  Now.Self = &T;
  Now.FreshLocals = T.LocalsTop;
  Now.LocalRounds = 0;
  Now.FreedInStep = false;
  __fencepost_frame = T.Top;
  if (Now.Mode.Search == Engine::States)
    beginFootprint();
  if (T.ForeignFrame) [[unlikely]]
    resumeForeignCall(T);
  if (LibraryBytes)
    moveLibraryData<true>(libraryDataOf(T));
  Now.InProgram = true;
  if (T.ForeignFrame) [[unlikely]]
    resumeTracing();
  *Errno = T.Errno;
}

void afterResume(Thread &T) {
  Now.InProgram = false;
  T.Errno = *Errno;
  T.Top = __fencepost_frame;
  if (LibraryBytes)
    moveLibraryData<false>(libraryDataOf(T));
  if (Now.Mirrored) [[unlikely]]
    abandonMirror();
  if (Now.Mode.Search == Engine::States)
    endFootprint();
  Now.Self = nullptr;
  if (SelfChecking) [[unlikely]]
    auditThread(T);
}

void prepareToYield(const char *Call) {
  if (Now.Mirrored)
    compareWithMirror();
  if (Now.Recording)
    recordRequest(*Now.Self, Call);
}

void noteAnswer() {
  if (Now.TrapOnResume)
    halt();
  RuntimeScope Scope;
  Answer Reply = TheTurn.Reply;
  // Who else stood in a queue makes no difference to the thread that joins it.
  if (Reply.Wrote && (Now.Self->Next.Flags & Operation::Quiet))
    Reply.Old = 0;
  Now.Self->History = Histories.intern(
      std::array<uint64_t, 3>{Now.Self->History, Reply.Old,
                              uint64_t{Reply.Variant} << 1 | Reply.Wrote});
}

void trapIn(Thread &T) {
  if (!Now.Debugging)
    return;
  Now.TrapOnResume = true;
  resume(T);
  Now.TrapOnResume = false;
}

Location locationOf(const Thread &T) { return userLocation(T.Top); }

void halt() {
  if (Now.Debugging && (Now.Recording || Now.TrapOnResume))
    __asm__ volatile("int3");
  Now.Self->Next = {.Kind = OpKind::Halt};
  context::jump_fcontext(Now.Search, nullptr);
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
  return A - stackOf(Now.Self->Id) < StackBytes;
}

bool isMachineStackGuard(Address A) {
  return A - stackOf(Now.Self->Id) < GuardBytes;
}

bool inProgram() { return Now.InProgram; }

RuntimeScope::RuntimeScope() : WasInProgram(Now.InProgram) {
  Now.InProgram = false;
}
RuntimeScope::~RuntimeScope() { Now.InProgram = WasInProgram; }

} // namespace fencepost
