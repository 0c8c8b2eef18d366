// Priority-based scheduling (Burckhardt, Kothari, Musuvathi and Nagarakatte,
// ASPLOS 2010), with reads that may take any write the model allows.

#include "graph/Sampling.h"

#include "graph/Replay.h"
#include "program/Knowledge.h"
#include "support/Interrupt.h"

#include <random>

namespace fencepost::graph {
namespace {

/// An endless program is cut after this many steps.
constexpr uint64_t LongestSample = 50000;

class Sampler {
public:
  explicit Sampler(uint64_t Seed) : Random(Seed) {
    // Each execution has its own temper, so that no one setting has to suit.
    SwitchOdds = uint64_t{1} << Random() % 9;
    StaleOdds = uint64_t{2} << Random() % 5;
    for (int64_t &P : Priority)
      P = static_cast<int64_t>(Random() >> 1);
  }

  Leaf run(const Settings &, const Facts &, bool Recording);

private:
  bool oneIn(uint64_t Odds) { return Random() % Odds == 0; }
  LaneId highest(LaneSet) const;
  Progress step(LaneId);
  /// Whether the execution is over, which it is not if waiters could go on.
  std::optional<Leaf> judge();

  Execution &X = Execution::instance();
  std::mt19937_64 Random;
  uint64_t SwitchOdds, StaleOdds;
  std::array<int64_t, MaxThreads> Priority;
  int64_t Lowest = 0;
  /// Lanes that have gone round a wait since anything was last written.
  LaneSet Idle;
};

LaneId Sampler::highest(LaneSet Among) const {
  LaneId Best = LaneId::None;
  for (LaneId L : Among)
    if (!Idle.contains(L) &&
        (Best == LaneId::None || Priority[raw(L)] > Priority[raw(Best)]))
      Best = L;
  return Best;
}

Progress Sampler::step(LaneId L) {
  if (X.schedule().Parked.contains(L))
    return X.unpark(L);

  auto Choices = X.listOnce(L);
  if (!Choices)
    return Progress::Stopped;
  if (Choices->empty())
    return X.wait(L);
  bool AnyWillDo = X.next(L).Kind == OpKind::Choose && !X.next(L).B;
  const Alternative &A =
      (*Choices)[AnyWillDo || oneIn(StaleOdds) ? Random() % Choices->size()
                                               : 0];
  if (A.Does.Does == Effect::Write && A.Does.New != X.oldValue(A) &&
      !(X.next(L).Flags & Operation::Quiet))
    Idle = {};
  return X.take(L, A);
}

std::optional<Leaf> Sampler::judge() {
  if (X.schedule().Parked.empty())
    return X.judge();
  // The trial rounds stay in the execution, which is the same in a replay.
  Leaf Found = X.judge();
  if (Found != Leaf::DeadEnd || X.schedule().Dropped)
    return Found;
  Idle = {};
  return std::nullopt;
}

Leaf Sampler::run(const Settings &How, const Facts &Known, bool Recording) {
  Progress Result = X.begin(How, Known, true, Recording);
  for (uint64_t Steps = 0; Steps < LongestSample; ++Steps) {
    if (Result == Progress::Stopped)
      return Leaf::Stopped;
    if (Result == Progress::Dead)
      return Leaf::DeadEnd;
    const Execution::Schedule &Now = X.schedule();
    LaneId L = Now.InBlock != LaneId::None
                   ? X.pick()
                   : highest(Now.Eager | Now.Readers | Now.Parked);
    if (L == LaneId::None) {
      if (std::optional<Leaf> Found = judge())
        return *Found;
      continue;
    }
    Result = step(L);
    if (Now.Parked.contains(L))
      Idle.insert(L);
    if (oneIn(SwitchOdds))
      Priority[raw(L)] =
          oneIn(2) ? --Lowest : static_cast<int64_t>(Random() >> 1);
  }
  return Result == Progress::Stopped ? Leaf::Stopped : Leaf::Bounded;
}

} // namespace

UnitReport sample(const Settings &How, const Facts &Known, uint64_t Seed,
                  uint64_t Count) {
  Execution &X = Execution::instance();
  UnitReport Report{.Known = Known};
  std::mt19937_64 Seeds(Seed);
  while (Report.Executions < Count && Report.End == Ending::Done &&
         !interrupted()) {
    uint64_t Own = Seeds();
    Leaf Found = Sampler(Own).run(How, Report.Known, false);
    Report.Known = knownFacts();
    bool Stopped = Found == Leaf::Stopped;
    if (!Stopped || X.stop().End != Ending::Learnt) {
      ++Report.Executions;
      Report.End = Stopped                   ? X.stop().End
                   : Found == Leaf::Deadlock ? Ending::Violation
                                             : Ending::Done;
      Report.Message = X.stop().Message;
      Report.Where = X.stop().Where;
      Report.Failing = {static_cast<uint32_t>(Own),
                        static_cast<uint32_t>(Own >> 32)};
    }
    if (Found == Leaf::Complete && How.Outcomes)
      Report.Outcomes.insert(outputText(readCell(outputCell(), 8)));
    X.end();
  }
  return Report;
}

Result replaySample(const Settings &How, const Facts &Known, const Path &Seed) {
  startRecording();
  uint64_t Own = Seed.size() == 2 ? Seed[0] | uint64_t{Seed[1]} << 32 : 0;
  Leaf Found = Sampler(Own).run(How, Known, true);
  return finishReplay(Execution::instance(), Found);
}

} // namespace fencepost::graph
