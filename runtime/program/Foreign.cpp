// Classifies callees, and mirrors memory around the uninstrumented ones.

#include "program/Foreign.h"

#include "program/Dependencies.h"
#include "program/Hooks.h"
#include "program/Joins.h"
#include "program/Life.h"
#include "program/Locals.h"
#include "program/Races.h"
#include "program/Recording.h"
#include "program/Running.h"
#include "program/SideCells.h"
#include "program/Tallies.h"
#include "program/Tracing.h"
#include "program/Uninitialised.h"

#include <cxxabi.h>
#include <dlfcn.h>
#include <unordered_map>
#include <unordered_set>

namespace fencepost {
namespace {

struct Callee {
  const void *Target = nullptr;
  ForeignCall How = ForeignCall::Refused;
  const char *Name = nullptr;
  const char *Library = nullptr;
  bool MayReadTallies = false;
};

std::unordered_map<const void *, Callee> Callees;
std::array<Callee, 256> Recent;
/// The sites that have ever called code that is compared.
std::unordered_set<const Site *> ForeignSites;

struct {
  std::vector<Region> Regions;
  std::vector<uint64_t> Words;
  std::vector<Trail::Entry> Differences;
  Trail::Mark Taken;
  Extent Own; ///< The running thread's, when the mirror was taken.
  bool Synchronised;
} Mirror;

const char *readable(const char *Symbol) {
  if (!*Symbol)
    return "an uninstrumented function";
  char *Plain = std::string_view(Symbol).starts_with("_Z")
                    ? abi::__cxa_demangle(Symbol, nullptr, nullptr, nullptr)
                    : nullptr;
  const char *Kept = keepString(Plain ? Plain : Symbol);
  std::free(Plain);
  return Kept;
}

bool isInstrumented(Address Function) {
  return TheMemory.Loaded.Executable.contains(Function) &&
         loadBytes(Address{raw(Function) - 8}, 8) == FunctionMarker;
}

/// Whether a runtime library's function reads nothing but strings and objects
/// of that library's own.
bool readsOnlyItsOwn(std::string_view Symbol) {
  return std::ranges::any_of(
      std::array{"pthread_", "_ZNSolsE", "_ZNSo3put", "_ZNSo5flush",
                 "_ZNSo9_M_insert", "_ZSt4endl", "_ZStlsI", "_ZNKSt5ctype",
                 "_ZNSt6thread", "_ZNSt18condition_variable"},
      [Symbol](const char *Prefix) { return Symbol.starts_with(Prefix); });
}

Callee classify(const void *Target, const char *Symbol) {
  const Image &Loaded = TheMemory.Loaded;
  Address A = addressOf(Target);
  bool InExecutable = Loaded.Executable.contains(A);
  if (Loaded.Runtime.contains(A) || isInstrumented(A))
    return {Target, ForeignCall::Transparent};

  Dl_info Info{};
  if (!dladdr(Target, &Info))
    fail(FailureKind::MemoryError, "call through a %s pointer",
         raw(A) < arena::PageBytes ? "null" : "wild");
  if (!Symbol)
    Symbol = Info.dli_sname ? Info.dli_sname : "";
  std::string_view Library = InExecutable ? "" : Info.dli_fname;
  Library = Library.substr(Library.rfind('/') + 1);
  return {Target, classifyForeignCall(Symbol, Library), readable(Symbol),
          keepString(Library), !readsOnlyItsOwn(Symbol)};
}

[[gnu::noinline]] Callee lookUp(const void *Target, const Site &S) {
  RuntimeScope Scope;
  auto Found = Callees.find(Target);
  if (Found == Callees.end())
    Found = Callees.emplace(Target, classify(Target, S.Name)).first;
  return Found->second;
}

inline const Callee &calleeAt(const void *Target, const Site &S) {
  Callee &Slot = Recent[raw(addressOf(Target)) / 16 % Recent.size()];
  if (Slot.Target != Target || !Target) [[unlikely]]
    Slot = lookUp(Target, S);
  return Slot;
}

void takeMirror() {
  endTracing();
  RuntimeScope Scope;
  const Image &Loaded = TheMemory.Loaded;
  Mirror.Regions = Loaded.LibraryData;
  Mirror.Regions.push_back(Loaded.Data);
  for (const Thread *T : TheThreads) {
    if (!T)
      continue;
    const Extent &Used = extentOf(T->Id);
    Mirror.Regions.push_back({arena::locals(T->Id), Used.Locals});
    Mirror.Regions.push_back({arena::heap(T->Id), Used.Heap});
    Mirror.Regions.push_back(threadLocalsOf(T->Id));
  }
  Mirror.Words.clear();
  for (const Region &R : Mirror.Regions)
    Mirror.Words.insert(Mirror.Words.end(), pointerTo<uint64_t>(R.Start),
                        pointerTo<uint64_t>(R.end()));
  TheTurn.Effort += Mirror.Words.size() / 8;
  Mirror.Taken = TheMemory.Undo.mark();
  Mirror.Own = extentOf(Running.Self->Id);
  Mirror.Synchronised = false;
  Running.Mirrored = true;
  TheTurn.UsedMemory = TheTurn.Exposed = true;
}

/// Adds the memory that no execution had used when the mirror was taken, and
/// that was therefore zero. What is found must not depend on earlier
/// executions.
void extendMirror() {
  ThreadId Id = Running.Self->Id;
  const Extent &Used = extentOf(Id);
  for (Region Added : {Region{arena::locals(Id) + Mirror.Own.Locals,
                              Used.Locals - Mirror.Own.Locals},
                       Region{arena::heap(Id) + Mirror.Own.Heap,
                              Used.Heap - Mirror.Own.Heap}}) {
    Mirror.Regions.push_back(Added);
    Mirror.Words.resize(Mirror.Words.size() + Added.Size / 8);
  }
}

void findDifferences() {
  endTracing();
  RuntimeScope Scope;
  Running.Mirrored = Running.CalledForeign = false;
  extendMirror();
  Mirror.Differences.clear();
  const uint64_t *Old = Mirror.Words.data();
  for (const Region &R : Mirror.Regions) {
    auto *New = pointerTo<uint64_t>(R.Start);
    for (size_t Left = R.Size / 8; Left;) {
      size_t Count = std::min<size_t>(Left, 128);
      if (std::memcmp(Old, New, 8 * Count) != 0)
        for (size_t I = 0; I < Count; ++I)
          if (Old[I] != New[I])
            Mirror.Differences.push_back({&New[I], Old[I]});
      Old += Count;
      New += Count;
      Left -= Count;
    }
  }
  TheMemory.Undo.insert(Mirror.Taken, Mirror.Differences);
}

[[noreturn]] void refuseRaceInLibrary() {
  refuse("a data race inside a library's own code (--model=rc11 shows it)");
}

void checkDifference(Address Word, uint64_t Old, uint64_t New) {
  Shadow *S = TheMemory.shadowOf(Word);
  if (!S || isLinkage(Word))
    return;
  ByteMask Bytes = 0;
  for (unsigned I = 0; I < 8; ++I)
    Bytes |= ((Old ^ New) >> (8 * I) & 0xff) ? 1U << I : 0;
  bool Instrumented = S->SavedAt == TheMemory.Step;
  if (Running.FollowsLabels && !Instrumented)
    forgetLabels(Word, 8);
  if (S->unset())
    noteForeignWrite(*S, Word);
  if (Mirror.Synchronised)
    return;
  if (Bytes & (arena::contains(Word) ? ~S->Life : S->RedZone)) {
    if (Instrumented)
      return;
    failInvalidAccess(Word, 8, true);
  }
  if (Running.Recording && !Instrumented)
    recordPlain(StepKind::Store, Word, 8, New);
  if (!(S->Racy & Bytes) || Running.Direct)
    watchPlain(*S, Word, Bytes, AccessKind::Write);
  else if (!Instrumented && blameLibrary(Word, Bytes))
    halt();
  else if (!Instrumented)
    refuseRaceInLibrary();
}

bool isRunning(const Frame *Call, const Site *At, const Frame *Top) {
  // Frames lie at rising addresses towards the root.
  while (Top && Top < Call)
    Top = Top->Caller;
  return Top == Call && Call->At == At;
}

} // namespace

void resumeForeignCall(Thread &T) {
  if (isRunning(T.ForeignFrame, T.ForeignSite, __fencepost_frame))
    takeMirror();
  else
    T.ForeignFrame = nullptr;
}

void compareWithMirror() {
  findDifferences();
  checkTracedAccesses();
  for (const Trail::Entry &Difference : Mirror.Differences) {
    Address Word = addressOf(Difference.Word);
    uint64_t New = loadBytes(Word, 8);
    // Instrumented writes show here too, so these terms must not cancel theirs.
    notePlainWrite(Word, fingerprint(Word + 1, New) -
                             fingerprint(Word + 1, Difference.Old));
    checkDifference(Word, Difference.Old, New);
  }
}

void catchUpWithForeignCalls() {
  compareWithMirror();
  if (Running.Self->ForeignFrame)
    resumeForeignCall(*Running.Self);
}

void abandonMirror() {
  findDifferences();
  forgetTracedAccesses();
}

void noteLibraryAccess(const char *Name, bool Writes) {
  Address Cell = sideCell(Name, SideCellKey::LibraryState);
  Shadow &S = *TheMemory.shadowOf(Cell);
  if (S.Racy && !Running.Direct)
    refuseRaceInLibrary();
  TheTurn.UsedMemory = TheTurn.Exposed = true;
  if (Running.Recording)
    recordPlain(Writes ? StepKind::Store : StepKind::Load, Cell, 8, 0);
  watchPlain(S, Cell, 0xff, Writes ? AccessKind::Write : AccessKind::Read);
}

const char *calledSymbol() {
  return __fencepost_frame ? __fencepost_frame->At->Name : nullptr;
}

bool discardsResultOf(std::string_view Symbol) {
  const char *Called = calledSymbol();
  return Called && Called == Symbol &&
         (__fencepost_frame->At->Flags & Site::Discarded);
}

bool isIdleParameter(const void *Function, uint64_t Number) {
  Address A = addressOf(Function);
  return isInstrumented(A) &&
         (loadBytes(Address{raw(A) - 16}, 8) >> Number & 1);
}

bool callsForeignCode(const Frame &F) { return ForeignSites.contains(F.At); }

ForeignCall classifyCall(Frame *F, const Site *S, const void *Target) {
  arriveAt(F, S);
  return calleeAt(Target, *S).How;
}

void beginCall(Frame *F, const Site *S, const void *Target) {
  Thread &Self = *Running.Self;
  arriveAt(F, S);
  ++TheTurn.Effort;
  Self.History = 0;
  if (Self.Deferred) [[unlikely]]
    watchCallAhead();
  if (Running.Tracing) [[unlikely]]
    endTracing();
  const Callee &Called = calleeAt(Target, *S);
  if (Called.How == ForeignCall::Transparent) [[likely]]
    return;
  if (Called.How == ForeignCall::Refused)
    refuse("a call of %s", Called.Name);
  if (Called.MayReadTallies)
    noteUnseenReads();

  if (Running.Mode.Identifies) {
    RuntimeScope Scope;
    ForeignSites.insert(S);
  }
  if (!Self.ForeignFrame ||
      !isRunning(Self.ForeignFrame, Self.ForeignSite, F)) {
    Self.ForeignFrame = F;
    Self.ForeignSite = S;
  }
  if (!Running.Mirrored)
    takeMirror();
  Running.CalledForeign = true;
  Mirror.Synchronised |= Called.How == ForeignCall::Synchronised;
  if (Called.How == ForeignCall::Traced)
    beginTracedCall(*S, Target, Called.Name, Called.Library);
}

void __fencepost_call(Frame *F, const Site *S, void *Target) {
  if (Running.FollowsLabels) [[unlikely]] {
    arriveAt(F, S);
    beginLabelledCall(*F, !isInstrumented(addressOf(Target)));
  }
  beginCall(F, S, Target);
}

} // namespace fencepost
