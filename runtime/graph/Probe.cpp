// Runs a probe, following its deviations or drawing them.

#include "graph/Probe.h"

#include "graph/Deadlock.h"

#include <unordered_set>
#include <utility>

namespace fencepost::graph {
namespace {

constexpr uint64_t LongestProbe = 100000;
/// Far more than any search gives a run to the end.
constexpr uint64_t ReplayWork = uint64_t{1} << 36;

ThreadIndex firstFrom(ThreadIndex From, IndexSet Among) {
  for (ThreadIndex T : Among)
    if (T >= From)
      return T;
  return Among.empty() ? ThreadIndex::None : Among.first();
}

} // namespace

Path encodeProbe(const Probe &P) {
  Path Words{P.Rounds};
  for (const auto &[At, To] : P.Deviations)
    Words.insert(Words.end(), {2U * raw(At.Thread) + At.Switches,
                               static_cast<uint32_t>(At.Position), To});
  return Words;
}

Probe decodeProbe(const Path &Words) {
  Probe P{.Rounds = Words.empty() ? 1 : Words[0]};
  for (size_t I = 1; I + 2 < Words.size(); I += 3)
    P.Deviations[{static_cast<ThreadIndex>(Words[I] / 2),
                  static_cast<int32_t>(Words[I + 1]), Words[I] % 2 != 0}] =
        Words[I + 2];
  return P;
}

// Each probe has its own odds, so that no one setting has to suit.
Dice::Dice(uint64_t Seed, uint32_t Rounds) : Random(Seed) {
  unsigned Range = 6 + std::bit_width(Rounds);
  SwitchOdds = uint64_t{2} << Random() % Range;
  StaleOdds = uint64_t{2} << Random() % Range;
  Laggards = Random() % 3 ? 0 : Random();
  Laggards &= Random() % 2 ? Random() : UINT64_MAX;
}

uint32_t Dice::choose(ThreadIndex T, const Operation &Op, size_t Count,
                      bool MayLag) {
  if (Count == 1)
    return 0;
  if ((Op.Kind == OpKind::Choose && !Op.B) || Random() % StaleOdds == 0)
    return below(Count);
  bool Lags =
      MayLag && Op.Kind == OpKind::Load && (Laggards >> raw(T) % 64 & 1);
  return Lags ? Count - 1 : 0;
}

ProbeRunner::ProbeRunner(Builder &B, Model M, const Facts &Known,
                         Recorder *Records)
    : B(B), X(B.X),
      AtStart(B.begin({.MemoryModel = M}, Known, Purpose::Probe, Records)),
      Start(B.checkpoint()) {}

IndexSet ProbeRunner::runnable() const {
  IndexSet Threads = X.Ready.Eager | X.Ready.Readers;
  for (ThreadIndex T : X.Ready.Parked)
    if (!Idle.contains(T))
      Threads.insert(T);
  return Threads;
}

ThreadIndex ProbeRunner::pick(Probe &P, Dice *Random) {
  if (X.Ready.InBlock != ThreadIndex::None)
    return B.pick();
  IndexSet Threads = runnable();
  ThreadIndex T = firstFrom(Current, Threads);
  if (T == ThreadIndex::None)
    return T;
  Probe::Place Here{T, X.G.length(T), true};
  if (std::exchange(OfferedSwitchAt[T], Here.Position) == Here.Position)
    return T;
  if (Random && Random->switches())
    if (ThreadIndex Other = firstFrom(
            static_cast<ThreadIndex>(Random->below(X.G.threads())), Threads);
        Other != T)
      P.Deviations[Here] = raw(Other);
  auto Switch = P.Deviations.find(Here);
  return Switch == P.Deviations.end()
             ? T
             : firstFrom(static_cast<ThreadIndex>(Switch->second), Threads);
}

StepResult ProbeRunner::step(ThreadIndex T, Probe &P, Dice *Random) {
  if (X.Ready.Parked.contains(T))
    return B.unpark(T);
  auto Choices = B.Options.listOnce(T);
  if (!Choices)
    return StepResult::Stopped;
  if (Choices->empty())
    return B.wait(T);

  Probe::Place Here{T, X.G.length(T), false};
  if (Random)
    if (uint32_t Drawn = Random->choose(T, X.next(T), Choices->size(),
                                        !HaveWaited.contains(T)))
      P.Deviations[Here] = Drawn;
  size_t Number = 0;
  if (auto Found = P.Deviations.find(Here); Found != P.Deviations.end())
    Number = std::min<size_t>(Found->second, Choices->size() - 1);
  const Alternative &A = (*Choices)[Number];
  if (Number) {
    Reordered = true;
    Disturbed.insert(T);
  }
  if (A.Does.Does == Effect::Write && A.Does.New != X.oldValue(A) &&
      !(X.next(T).Flags & Operation::Quiet)) {
    Disturbed = IndexSet::all();
    Idle = {};
    HaveWaited.erase(T);
  }
  return B.take(T, A);
}

/// Deals with a thread that has come to the end of a round.
StepResult ProbeRunner::settle(ThreadIndex T, uint32_t Rounds) {
  while (X.next(T).Kind == OpKind::Cut) {
    if (++RoundsMade[T] >= Rounds && X.Ready.InBlock != T) {
      AtCut.insert(T);
      break;
    }
    X.Ready.Cut = false;
    if (StepResult Result = B.unpark(T); Result != StepResult::Made)
      return Result;
  }
  if (X.Ready.Parked.contains(T)) {
    if (!Disturbed.contains(T))
      Idle.insert(T);
    Disturbed.erase(T);
    HaveWaited.insert(T);
  }
  return StepResult::Made;
}

/// Nothing if a waiter can go on after all.
std::optional<ProbeEnd> ProbeRunner::judge() {
  if (X.Ready.Dropped || (X.Ready.Exited && !AtCut.empty()))
    return ProbeEnd::Complete;
  if (!AtCut.empty())
    return ProbeEnd::AtCut;
  bool HadParked = !X.Ready.Parked.empty();
  EventId Before = X.G.end();
  Leaf Found = DeadlockCheck(B).judge();
  if (Found == Leaf::Deadlock || Found == Leaf::Stopped)
    return Found == Leaf::Deadlock ? ProbeEnd::Deadlock : ProbeEnd::Stopped;
  if (Found != Leaf::DeadEnd || X.Ready.Dropped || X.Ready.Cut ||
      X.Ready.InBlock != ThreadIndex::None ||
      (!HadParked && X.G.end() == Before))
    return ProbeEnd::Complete;
  Idle = {};
  return std::nullopt;
}

ProbeEnd ProbeRunner::run(Probe &P, Dice *Random) {
  if (AtStart == StepResult::Stopped)
    return ProbeEnd::Stopped;
  B.restore(Start);
  X.Why = {};
  Current = ThreadIndex{0};
  AtCut = Idle = Disturbed = HaveWaited = {};
  RoundsMade.fill(0);
  OfferedSwitchAt.fill(-1);
  Reordered = false;
  Steps += 20;

  for (uint64_t Last = Steps + LongestProbe; Steps < Last; Steps += 2) {
    ThreadIndex T = pick(P, Random);
    if (T == ThreadIndex::None) {
      if (std::optional<ProbeEnd> End = judge())
        return *End;
      continue;
    }
    // After a pause, the others go first.
    Current =
        static_cast<ThreadIndex>(raw(T) + (X.next(T).Kind == OpKind::Pause));
    StepResult Result = step(T, P, Random);
    if (Result == StepResult::Made)
      Result = settle(T, P.Rounds);
    if (Result != StepResult::Made)
      return Result == StepResult::Stopped ? ProbeEnd::Stopped
                                           : ProbeEnd::Complete;
  }
  return ProbeEnd::Complete;
}

uint64_t ProbeRunner::digest() {
  Program &Subject = X.Subject;
  std::vector<uint64_t> Words;
  for (unsigned I = 0; I < X.G.threads(); ++I)
    Subject.identify(X.thread(static_cast<ThreadIndex>(I)), Words);
  uint64_t Digest = XXH3_64bits(Words.data(), Words.size() * sizeof(uint64_t));

  // The first entry for a word has what it held at the start.
  std::unordered_set<Address> Met;
  for (const Trail::Entry &Saved :
       Subject.Undo.words().subspan(Start.Memory.Memory.Words)) {
    Address Word = addressOf(Saved.Word);
    X.G.Effort += 8;
    if (!Subject.isVariable(Word) || !Met.insert(Word).second)
      continue;
    std::array<uint64_t, 2> Change{raw(Word), loadBytes(Word, 8)};
    if (Change[1] != Saved.Old)
      Digest += XXH3_64bits(Change.data(), sizeof Change);
  }
  return Digest;
}

RunOnEnd ProbeRunner::runOn(uint64_t Work) {
  std::vector<SuspendedThread *> Threads;
  Threads.reserve(X.G.threads());
  for (unsigned I = 0; I < X.G.threads(); ++I)
    Threads.push_back(&X.thread(static_cast<ThreadIndex>(I)));
  RunOnEnd End = X.Subject.runOn(Threads, Work);
  if (End == RunOnEnd::Halted)
    B.stopAtHalt();
  return End;
}

Result replayProbe(Program &Subject, Recorder &Records, Model M,
                   const Facts &Known, const Path &Words) {
  Builder B(Subject);
  ProbeRunner Runner(B, M, Known, &Records);
  Probe P = decodeProbe(Words);
  ProbeEnd End = Runner.run(P);
  if (End != ProbeEnd::AtCut)
    return B.Records.finish(End == ProbeEnd::Deadlock,
                            End == ProbeEnd::Stopped);
  RunOnEnd Last = Runner.runOn(ReplayWork);
  return Last == RunOnEnd::Deadlock
             ? Records.finishWithDeadlock()
             : B.Records.finish(false, Last == RunOnEnd::Halted);
}

} // namespace fencepost::graph
