// Creating, joining and ending threads, as the interceptors ask.

#include "program/Assumptions.h"
#include "program/Direct.h"
#include "program/Foreign.h"
#include "program/Recording.h"
#include "program/Running.h"
#include "program/Tracing.h"

namespace fencepost {

ThreadId currentThread() { return Running.Self->Id; }

ThreadId currentHome() { return Running.Self->Home; }

bool hasSeveralCreators() {
  return Running.Self->Id != ThreadId::Main || knowsAbout(Fact::Child);
}

ThreadId nextChild() {
  const Thread &Self = *Running.Self;
  if (auto Name = nameOfChild(Self.Id, Self.Children))
    return *Name;
  if (auto Naming = nameChild(Self.Id, Self.Children))
    learnAndRestart(*Naming);
  reachLimit("the program creates more threads than the limit of %u",
             MaxThreads);
}

void *argumentFor(ThreadRoutine Routine, void *Given) {
  return takesLaterShortcuts() &&
                 isIdleParameter(reinterpret_cast<const void *>(Routine), 0)
             ? nullptr
             : Given;
}

void createThread(void (*Entry)(ThreadRoutine, void *), ThreadRoutine Routine,
                  void *Argument, ThreadId Home) {
  Thread &Self = *Running.Self;
  ThreadId Child = nextChild();
  if (Self.Joins)
    noteSuccession();
  if (reusesThreads())
    storePlain(&layerRecord().Homes[Child], sizeof Home, raw(Home));
  if (Running.Recording && Home != Child)
    recordCircumstance(Circumstance::Identity, Address::Null, 0);
  noteAsymmetry(Self.Id);
  Operation Create{.Kind = OpKind::Create,
                   .Cell = Address{reinterpret_cast<uintptr_t>(Routine)},
                   .A = raw(Child),
                   .B = raw(addressOf(Argument))};
  Self.HasTwins |= Self.Next.Kind == OpKind::Create &&
                   Self.Next.Cell == Create.Cell && Self.Next.B == Create.B;
  Self.Entry = Entry;
  Self.Next = Create;
  yield();
  ++Self.Children;
  reconsiderDirectness();
  noteEffect();
}

void finishThread() {
  if (Running.Self->AtomicDepth)
    fail(FailureKind::Misuse, "a thread ends inside an atomic block");
  request(OpKind::Finish);
  internalError("a finished thread was resumed");
}

void exitProcess(int Given) {
  auto Status = static_cast<uint8_t>(Given);
  if (std::optional<uint8_t> Wanted = Running.Config.ExitStatus) {
    if (Status != *Wanted)
      fail(FailureKind::Assertion,
           "the program exits with status %d, and --exit-status asks for %d",
           Status, *Wanted);
  } else if (Status) {
    bool Early = Running.Self->Id == ThreadId::Main && !Running.Self->Children;
    TheRemarks.add(
        {.ExitStatus = Status, .EarlyExitStatus = Early ? Status : uint8_t{0}});
  }
  request(OpKind::Exit);
  internalError("a thread was resumed after exit");
}

void noteAsymmetry(ThreadId Which) {
  if (Running.Mode.Identifies)
    TheTurn.Distinct.set(raw(Which));
  if (!Running.Mode.WatchesSymmetry || TheDistinctions.IsDistinct[Which])
    return;
  TheMemory.Undo.set(TheDistinctions.IsDistinct[Which], uint64_t{1});
  TheDistinctions.Changed = true;
}

void drop(Drop Why) {
  request(OpKind::Dropped, raw(Why),
          Why == Drop::Assumption && takesLaterShortcuts());
  internalError("a thread was resumed in a dropped execution");
}

std::optional<unsigned> rankInTeam(const void *Object, unsigned Size) {
  uint64_t Subject = subjectOf(addressOf(Object));
  Knowledge::Range Team = TheKnowledge.on(Fact::Member, Subject);
  if (!takesLaterShortcuts() || std::ranges::distance(Team) > Size)
    return std::nullopt;
  Fact Own{Fact::Member, Subject, raw(Running.Self->Id)};
  requireFact(Own);
  return std::ranges::count_if(Team,
                               [&Own](const Fact &Each) { return Each < Own; });
}

bool hasTeam(const void *Object) {
  return !TheKnowledge.on(Fact::Member, subjectOf(addressOf(Object))).empty();
}

void noteDestroyed(const void *Object) {
  if (!Running.Self->IsAlone)
    requireFact({Fact::Destroyed, subjectOf(addressOf(Object)), 0});
}

bool mayBeDestroyed(const void *Object) {
  return Running.Config.FirstEdition ||
         knows({Fact::Destroyed, subjectOf(addressOf(Object)), 0});
}

void forgetAnswers() { Running.Self->History = 0; }

unsigned choose(unsigned Count, const char *Call) {
  if (Count == 0)
    drop(Drop::Assumption);
  if (Count == 1)
    return 0;
  // A loop that ends by choice is not waiting for anybody.
  noteEffect();
  return request(OpKind::Choose, Count, 0, Call);
}

namespace {
constexpr SourcePosition InRuntime{"", "", "", nullptr, 0, 0, true};
constexpr std::array<uint16_t, 4> CallbackSlots{0, 1, 2, 3};
constexpr Site CallbackSite{.Where = &InRuntime,
                            .LiveSlots = CallbackSlots.data(),
                            .LiveCount = CallbackSlots.size(),
                            .Kind = SiteKind::Call};
constexpr Site ForeignCallbackSite = CallbackSite;
constexpr Site TracedCallbackSite = CallbackSite;
} // namespace

Callback::Callback(Value First, Value Second, Value Third)
    : Record{__fencepost_frame, &CallbackSite},
      Slots{First, Second, Third, Running.Self->History} {
  __fencepost_frame = &Record;
}

void Callback::announce(const void *Callee) {
  ForeignCall How = classifyCall(&Record, &CallbackSite, Callee);
  beginCall(&Record,
            How == ForeignCall::Transparent ? &CallbackSite
            : How == ForeignCall::Traced    ? &TracedCallbackSite
                                            : &ForeignCallbackSite,
            Callee);
}

Callback::~Callback() {
  __fencepost_frame = Record.Caller;
  Running.Self->History = Slots[3];
  resumeTracing();
}

} // namespace fencepost
