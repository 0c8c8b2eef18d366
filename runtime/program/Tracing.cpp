// While a library's code runs, the program's pages are protected. A page that
// it touches is opened, and counts as wholly read, or written. If that makes a
// race, the search starts again with the page as Traced: there the processor is
// let through one instruction at a time, so that each access is known exactly.

#include "program/Tracing.h"

#include "program/Assumptions.h"
#include "program/Hooks.h"
#include "program/Life.h"
#include "program/Races.h"
#include "program/Recording.h"
#include "program/Running.h"
#include "program/Tables.h"

#include <bit>
#include <cerrno>
#include <sys/time.h>
#include <unordered_map>
#include <unordered_set>
#include <utility>

namespace fencepost {
namespace {

using platform::kernelPageBytes;

/// A library that runs for so many ticks of processor time may be waiting.
constexpr suseconds_t TickMicroseconds = 100000;
constexpr unsigned MostTicks = 100;

struct LibraryCall {
  const char *Name = nullptr;
  const char *Library = nullptr;
  Location Where;
};

struct TracedAccess {
  Address Start;
  size_t Size; ///< That of a page, for one that was opened.
  bool Writes;
  const LibraryCall *By;
};

struct Toucher {
  const LibraryCall *By = nullptr;
  ByteMask Bytes = 0;
};

std::unordered_map<const Site *, LibraryCall> Calls;
/// What libraries have touched in any execution: whole pages, and the words of
/// those that are Traced.
std::unordered_set<Address> TouchedPages;
std::unordered_map<Address, Toucher> TouchedWords;

/// What the signal handlers use, which cannot allocate.
struct {
  ReservedStack<TracedAccess> Accesses;
  size_t Checked = 0; ///< How many of them.
  const LibraryCall *Current = nullptr;
  std::array<Address, 8> Stepping; ///< The pages open for one instruction.
  size_t SteppingCount = 0;
  unsigned Ticks = 0;
  pid_t TimerOwner = 0;
} Tracer;

Address pageOf(Address A) { return Address{raw(A) & ~(kernelPageBytes() - 1)}; }

Region pagesOf(Region R) {
  return {pageOf(R.Start),
          arena::alignUp(R.end(), kernelPageBytes()) - pageOf(R.Start)};
}

template <typename F> void forEachWatchedRegion(F Visit) {
  Visit(Region{arena::Start, arena::Bytes - arena::SlotBytes});
  Visit(TheMemory.Loaded.Data);
  for (const Library &Each : TheMemory.Loaded.Libraries)
    if (Each.Data.Size)
      Visit(Each.Data);
}

void protect(Region Pages, int Allowed) {
  int Saved = errno;
  if (mprotect(pointerTo(Pages.Start), Pages.Size, Allowed) != 0)
    internalError("cannot protect the program's memory");
  errno = Saved;
}

/// The fact that an address's page is Traced, if the page is watched at all.
std::optional<Fact> tracingOf(Address A) {
  std::optional<Fact> Found;
  forEachWatchedRegion([&](Region R) {
    if (pagesOf(R).contains(A))
      Found = {Fact::Traced, subjectOf(std::max(pageOf(A), R.Start)), 0};
  });
  return Found;
}

/// The call whose code runs, unless that of the program or a model does.
const LibraryCall *runningCall() {
  if (Calls.empty() || !__fencepost_frame)
    return nullptr;
  auto Found = Calls.find(__fencepost_frame->At);
  return Found == Calls.end() ? nullptr : &Found->second;
}

std::string describe(const LibraryCall &Call) {
  return std::string("the call of ") + Call.Name +
         (*Call.Library ? std::string(" in ") + Call.Library
                        : ", in code that was linked in prebuilt,");
}

void prepareRefusal(const LibraryCall &Call, const std::string &Deed) {
  prepareHalt({Halt::Refusal,
               {},
               describe(Call) + " " + Deed + "; build that library's sources " +
                   "with fencepost-cc, and link them in statically; assembly "
                   "is read only where it is inline in a function",
               Call.Where});
}

/// Whether the executable has thread-locals that no instrumented module names.
bool hasUnlistedThreadLocals() {
  std::map<Address, size_t> Listed;
  for (const ModuleTable *M : modules())
    for (const Variable &V : std::span(M->ThreadLocals, M->ThreadLocalCount))
      Listed[addressOf(reinterpret_cast<void *(*)()>(
          pointerTo(Address{V.Place}))())] = V.Size;
  const Region &Block = TheMemory.Loaded.ThreadLocals.front();
  Address End = Block.Start;
  for (auto [Start, Size] : Listed) {
    // Padding is shorter than the alignment that it gives.
    size_t Offset = Start - Block.Start;
    if (Start > End && Start - End >= (Offset & -Offset))
      return true;
    End = std::max(End, Start + Size);
  }
  return End < Block.end();
}

/// What keeps a library from being run by any thread but the main one.
const char *objectionTo(const void *Target) {
  const char *Fixed = "has thread-locals that are not modelled: their address "
                      "would be the same in all threads";
  for (const Library &Each : TheMemory.Loaded.Libraries)
    if (Each.Whole.contains(addressOf(Target)))
      return Each.HasFixedThreadLocals ? Fixed
             : Each.HasEarlyHeap
                 ? "may share memory that it allocated before main, which is "
                   "not modelled"
                 : nullptr;
  static const bool Unlisted = hasUnlistedThreadLocals();
  return Unlisted ? Fixed : nullptr;
}

/// A library that spins cannot be suspended. What it has touched so far may
/// show whom it waits for.
void onTick(int, siginfo_t *, void *Context) {
  if (!Running.Tracing || !Running.InProgram || !runningCall() ||
      TheMemory.Loaded.Runtime.contains(platform::instructionOf(Context)))
    return;
  unsigned Ticks = Tracer.Ticks + 1;
  endTracing();
  checkTracedAccesses();
  if (Ticks > MostTicks) {
    Running.InProgram = false;
    prepareRefusal(*Tracer.Current, "does not return, and may wait for another "
                                    "thread in a way that is not modelled");
    halt();
  }
  platform::stopAfterInstruction(Context, false);
  resumeTracing();
  Tracer.Ticks = Ticks;
}

/// A forked worker inherits no timer.
void startTicking() {
  RuntimeScope Scope;
  if (!Tracer.Accesses.created())
    Tracer.Accesses.create(size_t{1} << 26);
  if (pid_t Self = getpid(); std::exchange(Tracer.TimerOwner, Self) == Self)
    return;
  struct sigaction Action = {};
  Action.sa_sigaction = onTick;
  Action.sa_flags = SA_SIGINFO | SA_ONSTACK | SA_NODEFER | SA_RESTART;
  sigaction(SIGPROF, &Action, nullptr);
  itimerval Every{{0, TickMicroseconds}, {0, TickMicroseconds}};
  setitimer(ITIMER_PROF, &Every, nullptr);
}

bool handleFault(Address At, void *Context) {
  std::optional<Fact> Traced = tracingOf(At);
  if (!Traced)
    return false;
  if (!runningCall()) {
    endTracing();
    return true;
  }
  bool Writes = platform::faultWasWrite(Context);
  bool ByLibrary = Running.InProgram && !TheMemory.Loaded.Runtime.contains(
                                            platform::instructionOf(Context));
  bool Counts = ByLibrary && !isLinkage(At);
  // A vector may be read from before the bytes that are wanted.
  if (Counts && arena::isHeap(At) && *TheMemory.lifeOf(At) == Shadow::Freed &&
      platform::widthOfAccess(Context) <= sizeof(Value)) {
    endTracing();
    failInvalidAccess(At, 1, Writes);
  }
  Region Page{pageOf(At), kernelPageBytes()};
  if (knows(*Traced) || (Writes && !Counts) || !ByLibrary) {
    if (Counts)
      Tracer.Accesses.push(
          {At, platform::widthOfAccess(Context), Writes, Tracer.Current});
    Tracer.Stepping.at(Tracer.SteppingCount++) = Page.Start;
    protect(Page, PROT_READ | PROT_WRITE);
    platform::stopAfterInstruction(Context, true);
  } else {
    Tracer.Accesses.push(
        {Page.Start, kernelPageBytes(), Writes, Tracer.Current});
    protect(Page, Writes ? PROT_READ | PROT_WRITE : PROT_READ);
  }
  return true;
}

void checkAccess(const TracedAccess &Made) {
  bool Exact = Made.Size < kernelPageBytes();
  if (!Exact) {
    RuntimeScope Scope;
    TouchedPages.insert(Made.Start);
  }
  forEachPiece(Made.Start, Made.Size, [&](Address A, size_t Size) {
    Shadow *S = TheMemory.shadowOf(A);
    if (!S || isLinkage(A))
      return;
    // This leaves out a thread's records too.
    ByteMask Bytes =
        maskOf(A, Size) & (arena::contains(A) ? S->Life : ~S->RedZone);
    if (!Bytes)
      return;
    if (Exact) {
      RuntimeScope Scope;
      Toucher &Its = TouchedWords[wordOf(A)];
      Its = {Made.By, static_cast<ByteMask>(Its.Bytes | Bytes)};
    }
    if ((S->Racy & Bytes) && blameLibrary(wordOf(A), S->Racy & Bytes))
      halt();
    watchPlain(*S, wordOf(A), Bytes,
               Made.Writes ? AccessKind::Write : AccessKind::Read);
  });
}

} // namespace

bool isLinkage(Address A) {
  return std::ranges::any_of(
      TheMemory.Loaded.Libraries,
      [A](const Library &Each) { return Each.Linkage.contains(A); });
}

void beginTracedCall(const Site &S, const void *Target, const char *Name,
                     const char *Library) {
  const Thread &Self = *Running.Self;
  {
    RuntimeScope Scope;
    LibraryCall &Call = Calls[&S];
    if (Call.Name != Name)
      Call = {Name, Library, userLocation(__fencepost_frame)};
    if (const char *Objection =
            Self.Id == ThreadId::Main ? nullptr : objectionTo(Target)) {
      prepareRefusal(Call, Objection);
      halt();
    }
  }
  if (Running.Recording && !Self.IsAlone)
    recordCircumstance(Circumstance::LibraryCall, Address::Null, 0);
  resumeTracing();
}

void traceRunningCall() {
  const LibraryCall *Call = runningCall();
  if (!Call || Running.Tracing || Running.Self->IsAlone)
    return;
  startTicking();
  TheTurn.Effort += 4000;
  Tracer.Current = Call;
  Tracer.Ticks = 0;
  forEachWatchedRegion([](Region R) { protect(pagesOf(R), PROT_NONE); });
  Running.Tracing = true;
}

void __fencepost_return() { resumeTracing(); }

void endTracing() {
  if (!std::exchange(Running.Tracing, false))
    return;
  Tracer.SteppingCount = 0;
  forEachWatchedRegion(
      [](Region R) { protect(pagesOf(R), PROT_READ | PROT_WRITE); });
}

bool handleTracingSignal(int Signal, const siginfo_t &Info, void *Context) {
  if (Signal == SIGSEGV)
    return Info.si_code == SEGV_ACCERR &&
           handleFault(addressOf(Info.si_addr), Context);
  if (Signal != SIGTRAP || !Tracer.SteppingCount)
    return false;
  while (Tracer.SteppingCount)
    protect({Tracer.Stepping[--Tracer.SteppingCount], kernelPageBytes()},
            PROT_NONE);
  platform::stopAfterInstruction(Context, false);
  return true;
}

void checkTracedAccesses() {
  // A race brings the detector back here for the rest.
  while (Tracer.Checked < Tracer.Accesses.size())
    checkAccess(Tracer.Accesses[Tracer.Checked++]);
  forgetTracedAccesses();
}

void forgetTracedAccesses() {
  Tracer.Accesses.truncate(0);
  Tracer.Checked = 0;
}

bool blameLibrary(Address Word, ByteMask Bytes) {
  std::optional<Fact> Traced = Calls.empty() ? std::nullopt : tracingOf(Word);
  if (!Traced)
    return false;
  RuntimeScope Scope;
  if (TouchedPages.contains(pageOf(Word)) && !knows(*Traced)) {
    learn(*Traced);
    prepareHalt({Halt::Learnt});
    return true;
  }
  auto Found = TouchedWords.find(Word);
  if (Found == TouchedWords.end() || !(Found->second.Bytes & Bytes))
    return false;
  Address Byte = Word + std::countr_zero<ByteMask>(Found->second.Bytes & Bytes);
  std::string Name = nameOfCell(Byte, 1).Name;
  prepareRefusal(*Found->second.By,
                 "shares " + (Name.starts_with("0x") ? "its own data" : Name) +
                     " with another thread, and its loads and atomics are not "
                     "modelled");
  return true;
}

} // namespace fencepost
