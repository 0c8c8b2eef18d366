// Priority-based scheduling (Burckhardt, Kothari, Musuvathi and Nagarakatte,
// ASPLOS 2010), with reads that may take any write the model allows.

#include "graph/Sampling.h"

#include "graph/Deadlock.h"
#include "support/Interrupt.h"

#include <random>

namespace fencepost::graph {
namespace {

/// An endless program is cut after this many steps.
constexpr uint64_t LongestSample = 50000;

class Sampler {
public:
  Sampler(Builder &B, ReservedStack<Alternative> &Offers, uint64_t Seed)
      : B(B), X(B.X), Random(Seed), Offers(Offers) {
    // Each execution has its own odds, so that no one setting has to suit.
    SwitchOdds = uint64_t{1} << Random() % 9;
    StaleOdds = uint64_t{2} << Random() % 5;
    for (int64_t &P : Priority)
      P = static_cast<int64_t>(Random() >> 1);
  }

  Leaf run(const Settings &, const Facts &, Recorder *Records);

private:
  bool oneIn(uint64_t Odds) { return Random() % Odds == 0; }
  ThreadIndex highest(IndexSet) const;
  StepResult step(ThreadIndex);
  /// Whether the execution is over, which it is not if waiters could go on.
  std::optional<Leaf> judge();

  Builder &B;
  const Execution &X;
  std::mt19937_64 Random;
  uint64_t SwitchOdds, StaleOdds;
  std::array<int64_t, MaxThreads> Priority;
  int64_t Lowest = 0;
  /// Threads that have gone round a wait since anything was last written.
  IndexSet Idle;
  ReservedStack<Alternative> &Offers;
};

ThreadIndex Sampler::highest(IndexSet Among) const {
  ThreadIndex Best = ThreadIndex::None;
  for (ThreadIndex T : Among)
    if (!Idle.contains(T) &&
        (Best == ThreadIndex::None || Priority[raw(T)] > Priority[raw(Best)]))
      Best = T;
  return Best;
}

StepResult Sampler::step(ThreadIndex T) {
  if (X.Ready.Parked.contains(T))
    return B.unpark(T);
  if (B.Early.arePossible() && B.Early.dueFrom(T) == EventId::None) {
    Offers.truncate(0);
    if (!B.Early.list(T, Offers, /*OnlyIfAwaited=*/false))
      return StepResult::Stopped;
    if (!Offers.empty() && oneIn(3)) {
      B.Reads.postpone(T);
      Idle = {};
      return B.promise(Offers[Random() % Offers.size()]);
    }
  }

  auto Choices = B.Options.listOnce(T);
  if (!Choices)
    return StepResult::Stopped;
  if (Choices->empty())
    return B.wait(T);
  bool AnyWillDo = X.next(T).Kind == OpKind::Choose && !X.next(T).B;
  const Alternative &A =
      (*Choices)[AnyWillDo || oneIn(StaleOdds) ? Random() % Choices->size()
                                               : 0];
  if (A.Does.Does == Effect::Write && A.Does.New != X.oldValue(A) &&
      !(X.next(T).Flags & Operation::Quiet))
    Idle = {};
  return B.take(T, A);
}

std::optional<Leaf> Sampler::judge() {
  if (X.Ready.Parked.empty() || B.isInDoubt())
    return DeadlockCheck(B).judge();
  // The trial rounds stay in the execution, which is the same in a replay.
  Leaf Found = DeadlockCheck(B).judge();
  if (Found != Leaf::DeadEnd || X.Ready.Dropped)
    return Found;
  Idle = {};
  return std::nullopt;
}

Leaf Sampler::run(const Settings &How, const Facts &Known, Recorder *Records) {
  StepResult Result = B.begin(How, Known, Purpose::Sample, Records);
  for (uint64_t Steps = 0; Steps < LongestSample; ++Steps) {
    if (Result == StepResult::Stopped)
      return Leaf::Stopped;
    if (Result == StepResult::Dead)
      return Leaf::DeadEnd;
    const Schedule &Ready = X.Ready;
    ThreadIndex T = Ready.InBlock != ThreadIndex::None
                        ? B.pick()
                        : highest(Ready.Eager | Ready.Readers | Ready.Parked);
    if (T == ThreadIndex::None) {
      if (std::optional<Leaf> Found = judge())
        return *Found;
      continue;
    }
    Result = step(T);
    if (Ready.Parked.contains(T))
      Idle.insert(T);
    if (oneIn(SwitchOdds))
      Priority[raw(T)] =
          oneIn(2) ? --Lowest : static_cast<int64_t>(Random() >> 1);
  }
  return Result == StepResult::Stopped ? Leaf::Stopped : Leaf::Bounded;
}

} // namespace

UnitReport sample(Program &Subject, const Settings &How, const Facts &Known,
                  uint64_t Seed, uint64_t Count) {
  Builder B(Subject);
  ReservedStack<Alternative> Offers(Graph::Capacity);
  const Execution &X = B.X;
  UnitReport Report{.Known = Known};
  std::mt19937_64 Seeds(Seed);
  while (Report.Executions < Count && Report.End == Ending::Done &&
         !interrupted()) {
    uint64_t Own = Seeds();
    Leaf Found = Sampler(B, Offers, Own).run(How, Report.Known, nullptr);
    Report.Known = Subject.Known.all();
    bool Stopped = Found == Leaf::Stopped;
    if (!Stopped || X.Why.End != Ending::Learnt) {
      ++Report.Executions;
      Report.End = Stopped                   ? X.Why.End
                   : Found == Leaf::Deadlock ? Ending::Violation
                                             : Ending::Done;
      Report.Message = X.Why.Message;
      Report.Where = X.Why.Where;
      Report.Failing = {static_cast<uint32_t>(Own),
                        static_cast<uint32_t>(Own >> 32)};
    }
    if (Report.End == Ending::Done)
      Report.Known.insert(B.Races.found().begin(), B.Races.found().end());
    if (Found == Leaf::Complete && How.Outcomes)
      Report.Outcomes.insert(
          Subject.outputText(loadBytes(Subject.outputCell(), 8)));
    B.end();
  }
  return Report;
}

Result replaySample(Program &Subject, Recorder &Records, const Settings &How,
                    const Facts &Known, const Path &Seed) {
  Builder B(Subject);
  ReservedStack<Alternative> Offers(Graph::Capacity);
  uint64_t Own = Seed.size() == 2 ? Seed[0] | uint64_t{Seed[1]} << 32 : 0;
  Leaf Reached = Sampler(B, Offers, Own).run(How, Known, &Records);
  Result Found =
      B.Records.finish(Reached == Leaf::Deadlock, Reached == Leaf::Stopped);
  B.end();
  return Found;
}

} // namespace fencepost::graph
