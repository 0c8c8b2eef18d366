// Builds the Trace of a replayed execution.

#include "program/Recording.h"

#include "program/Dependencies.h"
#include "program/Running.h"
#include "program/Tables.h"

#include <algorithm>
#include <bit>
#include <map>
#include <ranges>
#include <utility>

namespace fencepost {
namespace {

/// Past this many steps, plain accesses that repeat are left out.
constexpr size_t LongTrace = 20000;
/// The number that stands for the first promise: more than any step has.
constexpr int FirstPromise = 1 << 30;

struct Request {
  Step Asked;
  const Site *At = nullptr;
  const Type *Shape = nullptr;
};

struct Recording {
  Trace Made;
  std::vector<const Site *> Sites; ///< By step.
  std::map<ThreadId, Request> Requests;
  WriteOrder Writes;
  std::map<std::pair<Address, size_t>, std::string> Initial;
  std::map<Address, std::string> Members; ///< Names of parts of heap objects.
  std::vector<Block> Blocks;
  std::map<std::string, unsigned> Allocations;
  std::map<std::pair<ThreadId, const Site *>, int> LatePlain;
  std::map<Circumstance, std::string> Circumstances;
  std::pair<int, Value> LastPlainStore{Step::None, 0};
  std::vector<int> Promises;          ///< The step that has kept each.
  PerThread<std::vector<int>> Events; ///< The step of each, by its position.
  PerThread<std::vector<Dependency>> Branches; ///< For each one's next step.
  /// Those of a failure that load buffering has left in doubt. Another failure
  /// takes its place.
  size_t OldCulprits = 0;
};

class NativeRecorder final : public Recorder {
public:
  void start() override;
  Result finishWithFailure(FailureKind, std::string Message) override;
  int addOperation(const SuspendedThread &, const Answer &, const Effect &,
                   const Origins &) override;
  void addEvent(const SuspendedThread &, int Made) override;
  int addPromise(Address Cell, size_t Size, const Origins &After) override;
  void keepPromise(int Promise, int Write) override;
  void addFlush(int Store) override;
  void addBlocked(const SuspendedThread &) override;
  std::string addConflict(const Conflict &) override;
  size_t size() const override;
  Origins lastWrites(Address Cell, size_t Size) const override;
  void placeWrite(int Write, const Origins &After) override;
  std::string format(Value, Address Cell, size_t Size) const override;
  const char *callOf(const SuspendedThread &) const override;
  void trapIn(SuspendedThread &) override;
} TheRecorder;

std::optional<Recording> Current;

Recording &state() { return *Current; }
std::vector<Step> &steps() { return state().Made.Steps; }

bool overlaps(const Step &S, Address Start, size_t Size) {
  return S.Cell < Start + Size && Start < S.Cell + S.Size;
}
bool writes(const Step &S) {
  return S.Kind == StepKind::Store || S.Kind == StepKind::Update;
}

template <typename F> int findLast(F Matches) {
  int I = static_cast<int>(steps().size());
  while (--I >= 0 && !Matches(steps()[I], I)) {
  }
  return I;
}

int add(Request R) {
  steps().push_back(std::move(R.Asked));
  state().Sites.push_back(R.At);
  return static_cast<int>(steps().size()) - 1;
}

Request stepAt(ThreadId Id, const Frame *Top, StepKind Kind) {
  Request R{{.Thread = raw(Id), .Kind = Kind}, Top ? Top->At : nullptr};
  Step &S = R.Asked;
  S.Stack = userStack(Top);
  if (!S.Stack.empty()) {
    S.Where = S.Stack.front();
    std::vector<std::string> &Functions = state().Made.ThreadFunctions;
    Functions.resize(std::max<size_t>(Functions.size(), S.Thread + 1));
    if (Functions[S.Thread].empty() && S.Stack.back().Line)
      Functions[S.Thread] = S.Thread ? S.Stack.back().Function : "main";
  }
  if (R.At && R.At->Kind <= SiteKind::Range) {
    S.SiteIndex = indexOfSite(R.At);
    S.Volatile = R.At->Flags & Site::Volatile;
    if (R.At->Flags & Site::Probe)
      S.Probe = R.At->Size;
  }
  return R;
}

/// A step at the running thread's place.
Request here(StepKind Kind) {
  return stepAt(currentThread(), __fencepost_frame, Kind);
}

/// Whether to leave out an access that no search has scheduled.
bool isOneTooMany(Address Cell) {
  if (steps().size() <= LongTrace)
    return false;
  const Site *At = __fencepost_frame ? __fencepost_frame->At : nullptr;
  auto [Like, IsNew] = state().LatePlain.try_emplace(
      {currentThread(), At}, static_cast<int>(steps().size()));
  if (!IsNew &&
      (steps()[Like->second].Cell == Cell || steps().size() > 5 * LongTrace))
    return true;
  Like->second = static_cast<int>(steps().size());
  return false;
}

void setCell(Request &R, Address Cell, size_t Size, bool IsObject) {
  CellName Named = nameOfCell(Cell, IsObject ? 0 : Size);
  R.Asked.Cell = Cell;
  R.Asked.Size = Size;
  R.Asked.Variable = Named.Name;
  R.Shape = Named.Shape;
  if (IsObject)
    return;
  if (Size <= 16 && TheMemory.shadowOf(Cell))
    state().Initial.try_emplace(
        {Cell, Size}, formatValue(readCell(Cell, Size), Size, R.Shape));
  const Block *B = arena::isHeap(Cell) ? blockAt(Cell) : nullptr;
  if (!B || !R.At || R.At->Kind >= SiteKind::Fence || !R.At->Name)
    return;
  // The site does not know the index, so the offset stands for it.
  std::string Member = R.At->Name;
  if (size_t Index = Member.find("[]"); Index != std::string::npos)
    Member.insert(Index + 1, "@" + std::to_string(Cell - B->Start));
  state().Members.try_emplace(Cell, B->Name + Member);
}

void setSources(Step &Read, const Origins &From) {
  std::set<int> Sources(From.begin(), From.begin() + Read.Size);
  Read.Source = *Sources.rbegin();
  Sources.erase(Read.Source);
  Sources.erase(Step::None);
  Read.OtherSources.assign(Sources.begin(), Sources.end());
}

void setNeeds(Step &S, const SuspendedThread &T) {
  auto Add = [&](Label Reads, Dependency::Use For) {
    TheLabels.any(Reads, 1, [&](Labels::Read Each) {
      int On = state().Events[T.Id][Each.Position - 1];
      // An address gives a control dependency too, which goes without saying.
      if (For != Dependency::Control ||
          std::ranges::none_of(S.Needs, [On](const Dependency &Old) {
            return Old.On == On && Old.For == Dependency::Address;
          }))
        S.Needs.push_back({On, For, Each.Picks});
      return false;
    });
  };
  if (S.Kind <= StepKind::Update)
    Add(T.Needs.Place, Dependency::Address);
  if (writes(S))
    Add(T.Needs.Data, Dependency::Data);
  if (S.Kind == StepKind::Load || S.Kind == StepKind::Update)
    Add(T.Needs.Forwarded, Dependency::Forwarded);
  Add(T.Needs.Control, Dependency::Control);
}

std::optional<StepKind> stepKindOf(OpKind Kind) {
  switch (Kind) {
  case OpKind::Load:
    return StepKind::Load;
  case OpKind::Store:
    return StepKind::Store;
  case OpKind::Update:
    return StepKind::Update;
  case OpKind::Fence:
    return StepKind::Fence;
  case OpKind::Create:
    return StepKind::Create;
  case OpKind::Join:
    return StepKind::Join;
  case OpKind::Finish:
  case OpKind::Exit:
    return StepKind::Finish;
  case OpKind::Choose:
    return StepKind::Choose;
  case OpKind::AtomicBegin:
    return StepKind::AtomicBegin;
  case OpKind::AtomicEnd:
    return StepKind::AtomicEnd;
  default:
    return std::nullopt;
  }
}

/// What a cell holds after the writes that are recorded. A plain store that
/// races is stopped before it reaches memory.
Value recordedContent(const Operation &Op, const Origins &From) {
  Value Content = readCell(Op.Cell, Op.Size);
  auto [Store, Stored] = state().LastPlainStore;
  for (unsigned I = 0; Op.Size <= 8 && I < Op.Size; ++I) {
    if (Store == Step::None || From[I] != Store)
      continue;
    Value Byte = Stored >> 8 * (Op.Cell + I - steps()[Store].Cell) & 0xff;
    Content = (Content & ~(Value{0xff} << 8 * I)) | Byte << 8 * I;
  }
  return Content;
}

/// The step of a conflicting access. One that was asked for and never answered
/// is added, as if it had read what memory holds.
int findAccess(ThreadId By, const Site *At, const Conflict &C, bool Asked,
               bool MustWrite) {
  Address Start = C.Word + std::countr_zero(C.Bytes);
  size_t Size = std::bit_width(C.Bytes) - std::countr_zero(C.Bytes);
  auto Matches = [&](const Step &S, const Site *Its) {
    return S.Thread == raw(By) && S.Kind != StepKind::Flush &&
           overlaps(S, Start, Size) && (!At || Its == At) &&
           !(MustWrite && S.Kind == StepKind::Load);
  };
  int Found = findLast(
      [&](const Step &S, int I) { return Matches(S, state().Sites[I]); });
  auto Waiting = state().Requests.find(By);
  if (Waiting == state().Requests.end() || (Found >= 0 && !Asked) ||
      !Matches(Waiting->second.Asked, Waiting->second.At))
    return Found;

  const Thread &T = *TheThreads[By];
  Origins Before = TheRecorder.lastWrites(T.Next.Cell, T.Next.Size);
  Answer Reply{.Old = recordedContent(T.Next, Before)};
  Effect Does{.New = T.Next.A};
  if (T.Next.Apply)
    Does = T.Next.Apply(T.Next, Reply.Old, 0);
  Reply.Wrote = T.Next.Kind == OpKind::Store || Does.Does == Effect::Write;
  Found = TheRecorder.addOperation(T, Reply, Does, Before);
  if (Reply.Wrote)
    TheRecorder.placeWrite(Found, Before);
  return Found;
}

std::string variableOf(const Step &S) {
  auto Member = state().Members.find(S.Cell);
  return Member != state().Members.end() && S.Kind != StepKind::Free &&
                 S.Call.empty() && S.Size <= 16
             ? Member->second
             : S.Variable;
}

std::string describeAccess(const Step &S) {
  std::string What = !S.Call.empty()            ? S.Call
                     : S.Kind == StepKind::Load ? "read"
                     : S.Kind != StepKind::Free ? "write"
                     : arena::isHeap(S.Cell)    ? "free"
                                                : "end of its life";
  return "the " + What + " by thread " + std::to_string(S.Thread) + " at " +
         S.Where.File + ":" + std::to_string(S.Where.Line);
}

std::string describeSection(const Step &First, const Step &Second) {
  std::string One = std::to_string(First.Thread);
  std::string Two = std::to_string(Second.Thread);
  if (First.Kind == StepKind::Enter)
    return "threads " + One + " and " + Two +
           " are in the critical section together";
  return "thread " + Two +
         " enters the critical section without being sure to see what thread " +
         One + " wrote inside";
}

} // namespace

Recorder &nativeRecorder() { return TheRecorder; }

void NativeRecorder::start() {
  Current.emplace();
  Running.Recording = true;
}

static Trace finishRecording() {
  Recording &R = state();
  auto Resolve = [&R](int &Write) {
    if (Write >= FirstPromise)
      Write = R.Promises[Write - FirstPromise];
  };
  unsigned Rank = 0;
  for (int Write : R.Writes.merged())
    if (Resolve(Write); Write != Step::None)
      steps()[Write].Coherence = ++Rank;
  for (Step &S : steps()) {
    Resolve(S.Source);
    std::ranges::for_each(S.OtherSources, Resolve);
    // Stores that are still buffered will reach memory last.
    if (writes(S) && !S.Coherence)
      S.Coherence = ++Rank;
    auto Initial = R.Initial.find({S.Cell, S.Size});
    if (Initial != R.Initial.end())
      S.Initial = Initial->second;
    S.Variable = variableOf(S);
    if (S.Thread >= R.Made.ThreadFunctions.size())
      R.Made.ThreadFunctions.resize(S.Thread + 1);
  }
  Trace Made = std::move(R.Made);
  orderSteps(Made, Running.Mode.MemoryModel);
  Current.reset();
  Running.Recording = false;
  return Made;
}

Result NativeRecorder::finishWithFailure(FailureKind Kind,
                                         std::string Message) {
  std::vector<std::string> Notes;
  for (const auto &[What, Text] : state().Circumstances) {
    if (What == Circumstance::Uninitialised)
      Message += "; " + Text;
    if (What != Circumstance::LibraryCall || reorders(Running.Mode.MemoryModel))
      Notes.push_back("in the failing execution, " + Text);
  }
  Result Found{.MemoryModel = Running.Mode.MemoryModel,
               .Answer = Verdict::Violation,
               .Kind = Kind,
               .Message = std::move(Message),
               .Notes = std::move(Notes),
               .Failing = finishRecording()};
  const Trace &Made = Found.Failing;
  if (!Made.Culprits.empty())
    Found.Where =
        Made.Steps[Kind == FailureKind::Deadlock ? Made.Culprits.front()
                                                 : Made.Culprits.back()]
            .Where;
  return Found;
}

std::string NativeRecorder::format(Value V, Address Cell, size_t Size) const {
  return formatValue(V, Size, nameOfCell(Cell, Size).Shape);
}

const char *NativeRecorder::callOf(const SuspendedThread &T) const {
  const Frame *Top = fiberOf(T).Top;
  const Site *At = Top ? Top->At : nullptr;
  if (!At || At->Kind != SiteKind::Call ||
      (T.Next.Flags & (Operation::Linked | Operation::Conditional)))
    return nullptr;
  return At->Name ? At->Name : "call";
}

void NativeRecorder::trapIn(SuspendedThread &T) {
  if (!Running.Debugging)
    return;
  Running.TrapOnResume = true;
  resume(fiberOf(T));
  Running.TrapOnResume = false;
}

size_t NativeRecorder::size() const { return steps().size(); }

Origins NativeRecorder::lastWrites(Address Cell, size_t Size) const {
  return state().Writes.newest(Cell, Size);
}

void NativeRecorder::placeWrite(int Write, const Origins &After) {
  state().Writes.place(Write, steps()[Write].Cell, steps()[Write].Size, After);
}

void recordRequest(const Thread &T, const char *Call) {
  if (Running.RunningOn)
    return;
  RuntimeScope Scope;
  const Operation &Op = T.Next;
  Request R = here(stepKindOf(Op.Kind).value_or(StepKind::Blocked));
  R.Asked.Scheduled = true;
  R.Asked.Ordering = Op.Ordering;
  R.Asked.Call = Call ? Call : "";
  if (Op.Size)
    setCell(R, Op.Cell, Op.Size, Call);
  if (Op.Size && Running.FollowsLabels)
    R.Asked.Computes = varietyOfNext();
  if (Op.Kind == OpKind::Fence)
    R.Asked.Computes = static_cast<Variety>(Op.A);
  if (Op.Kind == OpKind::Create || Op.Kind == OpKind::Join)
    R.Asked.OtherThread = Op.A;
  state().Requests[T.Id] = std::move(R);
}

int NativeRecorder::addOperation(const SuspendedThread &T, const Answer &Reply,
                                 const Effect &Does, const Origins &From) {
  const Operation &Op = T.Next;
  Request R = std::move(state().Requests.extract(T.Id).mapped());
  if (!stepKindOf(Op.Kind))
    return Step::None;
  Step &S = R.Asked;
  S.Spurious = Does.Spurious;
  S.Drains = drains(Op, Does);
  if (Op.Kind == OpKind::Choose)
    S.Read = std::to_string(Reply.Old);
  if (Op.Kind == OpKind::Load || Op.Kind == OpKind::Update) {
    S.Read = formatValue(Reply.Old, Op.Size, R.Shape);
    setSources(S, From);
  }
  if (Reply.Wrote) {
    S.Written = formatValue(Does.New, Op.Size, R.Shape);
  } else if (Op.Kind == OpKind::Update) {
    S.Kind = StepKind::Load;
    S.FailedExchange = true;
    S.Ordering = Op.FailureOrdering;
  }
  S.OtherOrdering = actionOf(Op, Does, S.Computes).OtherOrdering;
  return add(std::move(R));
}

int NativeRecorder::addPromise(Address Cell, size_t Size,
                               const Origins &After) {
  int Promise = FirstPromise + static_cast<int>(state().Promises.size());
  state().Promises.push_back(Step::None);
  state().Writes.place(Promise, Cell, Size, After);
  return Promise;
}

void NativeRecorder::keepPromise(int Promise, int Write) {
  state().Promises[Promise - FirstPromise] = Write;
}

void NativeRecorder::addEvent(const SuspendedThread &T, int Made) {
  if (!Running.FollowsLabels)
    return;
  state().Events[T.Id].push_back(Made);
  // An operation without a step hands its control dependencies on.
  std::vector<Dependency> &Pending = state().Branches[T.Id];
  Step Silent{.Kind = StepKind::Choose};
  Step &S = Made == Step::None ? Silent : steps()[Made];
  S.Needs = std::exchange(Pending, {});
  setNeeds(S, T);
  Pending = Silent.Needs;
}

void NativeRecorder::addFlush(int Store) {
  Request R{steps()[Store]};
  R.Asked.Kind = StepKind::Flush;
  R.Asked.Source = Store;
  R.Asked.Drains = false;
  state().Writes.append(Store, R.Asked.Cell, R.Asked.Size);
  add(std::move(R));
}

void NativeRecorder::addBlocked(const SuspendedThread &T) {
  Request R = state().Requests[T.Id];
  if (T.Next.Kind == OpKind::Join)
    R.Asked.Call = "pthread_join";
  if (T.Next.Kind == OpKind::Noncritical)
    R.Asked.Call = "fencepost_noncritical";
  R.Asked.Kind = StepKind::Blocked;
  state().Made.Culprits.push_back(add(std::move(R)));
}

void recordDirect(const char *Call, const Answer &Reply, const Effect &Does) {
  RuntimeScope Scope;
  const Thread &Self = *Running.Self;
  if (Running.RunningOn || isOneTooMany(Self.Next.Cell))
    return;
  recordRequest(Self, Call);
  Origins From = TheRecorder.lastWrites(Self.Next.Cell, Self.Next.Size);
  int Made = TheRecorder.addOperation(Self, Reply, Does, From);
  // Once steps are left out, a read's source may be missing.
  steps()[Made].Scheduled = steps().size() <= LongTrace;
  if (Reply.Wrote)
    TheRecorder.placeWrite(Made, From);
}

void recordRunOn(ThreadId Id) { add(stepAt(Id, nullptr, StepKind::RunOn)); }

void recordStuck(const Thread &T) {
  Request R = stepAt(T.Id, T.Top, StepKind::Blocked);
  if (T.Next.Kind == OpKind::Update) {
    const char *Call = TheRecorder.callOf(T);
    R.Asked.Call = Call ? Call : "";
    setCell(R, T.Next.Cell, T.Next.Size, Call);
  }
  if (T.Next.Kind == OpKind::Join)
    R.Asked.OtherThread = T.Next.A;
  state().Requests[T.Id] = std::move(R);
  TheRecorder.addBlocked(T);
}

void recordPlain(StepKind Kind, Address Cell, size_t Size, Value V) {
  if (arena::isRecord(Cell) || Running.RunningOn)
    return;
  RuntimeScope Scope;
  if (isOneTooMany(Cell))
    return;
  Request R = here(Kind);
  bool IsAllocation = Kind == StepKind::Store && Size > 8;
  setCell(R, Cell, Size, Kind == StepKind::Free || IsAllocation);
  if (Kind == StepKind::Load) {
    R.Asked.Read = formatValue(V, Size, R.Shape);
    setSources(R.Asked, TheRecorder.lastWrites(Cell, Size));
  } else if (Kind == StepKind::Store) {
    R.Asked.Written = IsAllocation ? (V ? "uninitialised" : "0")
                                   : formatValue(V, Size, R.Shape);
    if (!IsAllocation)
      state().LastPlainStore = {static_cast<int>(steps().size()), V};
    // An allocation is a source only for its first word.
    state().Writes.append(static_cast<int>(steps().size()), Cell,
                          std::min<size_t>(Size, 8));
  } else if (Kind == StepKind::Free && Running.FollowsLabels) {
    R.Asked.Needs = state().Branches[currentThread()];
    setNeeds(R.Asked, *Running.Self);
  }
  add(std::move(R));
}

void recordMarker(StepKind Kind, Address Cell) {
  if (Running.RunningOn)
    return;
  RuntimeScope Scope;
  Request R = here(Kind);
  if (Cell != Address::Null)
    setCell(R, Cell, 8, true);
  if (Kind == StepKind::Fence) {
    R.Asked.Ordering = R.At->Ordering;
    R.Asked.Drains = drainsAsStoreOrFence(R.At->Ordering);
  }
  add(std::move(R));
}

void recordOutput(std::string_view Text) {
  RuntimeScope Scope;
  // A test that runs on may print in each of a million rounds.
  constexpr size_t MostKept = size_t{1} << 20;
  std::string &Output = state().Made.Output;
  if (Running.RunningOn && Output.size() > 2 * MostKept)
    Output.erase(0, Output.size() - MostKept);
  Output += Text;
}

void recordCircumstance(Circumstance What, Address Cell, size_t Size) {
  RuntimeScope Scope;
  Location Where = userLocation(__fencepost_frame);
  std::string At = " at " + Where.File + ":" + std::to_string(Where.Line);
  std::string Text;
  switch (What) {
  case Circumstance::Uninitialised:
    Text =
        (Size ? nameOfCell(Cell, Size).Name + " is read" : "a local is used") +
        At + " while it is uninitialised";
    break;
  case Circumstance::Reuse:
    Text = "the allocation" + At + " gets the address that " +
           nameOfCell(Cell, 0).Name + " had before it was freed";
    break;
  case Circumstance::Identity:
    Text = "the thread that is created" + At +
           " gets the pthread_t and the thread-local addresses of one that has "
           "gone";
    break;
  case Circumstance::LibraryCall:
    Text = "code that was built without Fencepost is called" + At +
           ", and any fence in it is not seen";
    break;
  case Circumstance::Tally:
    Text = nameOfCell(Cell, Size).Name + ", which is written" + At +
           ", decides nothing; the values that are shown for such counters are "
           "not the true counts";
    break;
  case Circumstance::PrintedCount:
    Text = "the counter that is printed" + At +
           " decides nothing, and the output does not show its true count";
    break;
  case Circumstance::Jump:
    Text = "a round of the loop" + At + " is repeated " + std::to_string(Size) +
           " more times than is shown";
    break;
  }
  state().Circumstances.try_emplace(What, Text);
}

void recordDeadAccess(Address A) {
  int Free = findLast([A](const Step &S, int) {
    return S.Kind == StepKind::Free && overlaps(S, A, 1);
  });
  if (Free >= 0)
    state().Made.Culprits.push_back(Free);
}

void recordFailure() {
  std::vector<int> &Culprits = state().Made.Culprits;
  Culprits.erase(Culprits.begin(), Culprits.begin() + static_cast<ptrdiff_t>(
                                                          state().OldCulprits));
  if (Running.RunningOn)
    recordRunOn(currentThread());
  if (Culprits.size() < 2)
    Culprits.push_back(add(here(StepKind::Failure)));
  state().OldCulprits = Culprits.size();
}

std::string NativeRecorder::addConflict(const Conflict &C) {
  int Second = findAccess(C.Second, nullptr, C, C.SecondIsScheduled, false);
  bool SecondReads = Second >= 0 && steps()[Second].Kind == StepKind::Load &&
                     !steps()[Second].FailedExchange;
  int First = findAccess(C.First, C.FirstSite, C, false, SecondReads);
  if (First < 0)
    First = findAccess(C.First, nullptr, C, false, false);
  if (First < 0 || Second < 0)
    return "threads " + std::to_string(raw(C.First)) + " and " +
           std::to_string(raw(C.Second)) + " race on " +
           nameOfCell(C.Word + std::countr_zero(C.Bytes), 1).Name;

  state().Made.Culprits = {First, Second};
  state().OldCulprits = 0;
  const Step &One = steps()[First], &Two = steps()[Second];
  if (C.Kind == FailureKind::MutualExclusion)
    return describeSection(One, Two);
  const Step &Narrow = One.Size < Two.Size ? One : Two;
  if (C.Kind == FailureKind::DataRace)
    return "data race on " + variableOf(Narrow) + " between " +
           describeAccess(One) + " and " + describeAccess(Two);
  bool OneFrees = One.Kind == StepKind::Free;
  const Site *End = state().Sites[OneFrees ? First : Second];
  return std::string(arena::isHeap(C.Word) ? "use after free"
                     : End && End->Kind == SiteKind::Locals && End->Name
                         ? "use after scope"
                         : "use after return") +
         " of " + variableOf(Narrow) + ": " +
         describeAccess(OneFrees ? Two : One) + " can follow " +
         describeAccess(OneFrees ? One : Two);
}

void recordBlock(Address Start, size_t Size, const LocalsLayout *Layout) {
  if (Running.RunningOn)
    return;
  RuntimeScope Scope;
  std::vector<Block> &Blocks = state().Blocks;
  // A loop of calls would otherwise leave a block for each.
  if (!Blocks.empty() && Blocks.back().Start == Start)
    Blocks.pop_back();
  std::string Name;
  if (!Layout) {
    Location Where = userLocation(__fencepost_frame);
    Name = (arena::isHeap(Start) ? "heap@" : "stack@") +
           Where.File.substr(Where.File.rfind('/') + 1) + ":" +
           std::to_string(Where.Line);
    if (unsigned Earlier = state().Allocations[Name]++)
      Name += "#" + std::to_string(Earlier + 1);
  }
  Blocks.push_back({Start, Size, Layout, Name});
}

const Block *blockAt(Address A) {
  if (!Current || !arena::contains(A))
    return nullptr;
  for (const Block &B : std::views::reverse(state().Blocks))
    if (A - B.Start < B.Size + (B.Layout ? 0 : arena::RedZone))
      return &B;
  return nullptr;
}

} // namespace fencepost
