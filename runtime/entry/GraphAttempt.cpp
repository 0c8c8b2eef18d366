// Drives a Coordinator in turns, and says what its totals amount to.

#include "entry/GraphAttempt.h"

#include "entry/Qualify.h"
#include "entry/StateAttempt.h"
#include "entry/Witness.h"
#include "graph/Hopeless.h"
#include "support/Interrupt.h"

#include <cmath>
#include <utility>

namespace fencepost {
namespace {

using graph::Ending;

/// How much further it looks for worse than a deadlock.
constexpr uint64_t AfterDeadlock = 5 * TurnWork;
/// What all the bounds together get, for each unit of --effort.
constexpr uint64_t BoundedWork = 4 * TurnWork;

} // namespace

graph::Settings graphSettings(const Options &Opts, Model M) {
  return {.MemoryModel = M,
          .Symmetry = Opts.Symmetry && Opts.Shortcuts,
          .Outcomes = Opts.Outcomes,
          .LoopBound = Opts.LoopBound,
          .BoundAllLoops = Opts.LoopBound != 0};
}

GraphAttempt::GraphAttempt(Workbench &Bench, const Options &Opts, Model M,
                           const Facts &LongLoops)
    : Bench(Bench), Opts(Opts), LongLoops(LongLoops),
      How(graphSettings(Opts, M)),
      NextJudgement(Opts.Search != Engine::Graph && Opts.Checkpoint.empty() &&
                            !Opts.LoopBound
                        ? 2 * TurnWork
                        : UINT64_MAX) {}

void GraphAttempt::restart() {
  Search.reset();
  Search.emplace(Opts, Bench.Graphs, How, Totals.Known);
}

void GraphAttempt::judgeProspects() {
  NextJudgement = 4 * Spent;
  constexpr unsigned MostTries = 6;
  double Whole = 0;
  for (unsigned Try = 0; Whole == 0 && Try < MostTries && !interrupted();
       ++Try) {
    Whole = Search->estimate();
    Spent += TurnWork;
  }
  Expected = Whole > 0 ? Whole / static_cast<double>(Totals.Executions + 1) *
                             static_cast<double>(Totals.Steps)
                       : HUGE_VAL;
  // A search that is expected to end in a minute is not asked about.
  if (Expected < 1e9 ||
      !graph::isHopeless(Bench.Graphs, How, Totals.Known, 4 * Spent, Spent))
    return;
  // The probes get until the next judgement to find a loop to blame.
  bool HasNewLoop = adoptLongLoops();
  Over = std::exchange(Hopeless, true) && !HasNewLoop;
}

bool GraphAttempt::adoptLongLoops() {
  size_t Before = Totals.Known.size();
  Totals.Known.insert(LongLoops.begin(), LongLoops.end());
  if (Totals.Known.size() == Before)
    return false;
  restart();
  return true;
}

// Each round of a long loop has early writes of its own, and each batch of them
// starts the search again. So it would never get to a failure in the first.
bool GraphAttempt::keepsLearning() const {
  constexpr ptrdiff_t ManyEarlyWrites = 100;
  return !Opts.LoopBound && std::ranges::count(Totals.Known, Fact::EarlyWrite,
                                               &Fact::About) > ManyEarlyWrites;
}

void GraphAttempt::beginBounds() {
  Loop = Bench.Graphs.describeEndlessLoop(Bench.Records, How, Totals);
  LoopAt = Totals.Where;
  IsBounded = true;
  Deadline = Spent + BoundedWork * Opts.Effort;
  How.LoopBound = 1;
  restart();
}

void GraphAttempt::endBoundedTurn() {
  if (Totals.End == Ending::Limit && !interrupted() && Covered) {
    Totals.End = Ending::Done;
    Over = Totals.Cut = true;
  } else if (Finished && Totals.End == Ending::Done && Totals.Cut) {
    Covered = How.LoopBound;
    How.LoopBound += How.LoopBound / 2 + 1;
    Over = Spent >= Deadline;
    if (!Over)
      restart();
  } else {
    // Until a loop is cut, this bound may be enough for the whole program.
    Over = Finished || (Spent >= Deadline && (Totals.Cut || Hopeless));
  }
}

uint64_t GraphAttempt::advance(uint64_t Work) {
  uint64_t Start = Spent;
  if (!Search)
    restart();
  uint64_t Before = Search->work();
  Totals = Search->advance(Work);
  Finished = Search->finished();
  Spent += Search->work() - Before + 1;
  ++Turns;
  SinceDeadlock = Totals.Deadlock ? SinceDeadlock + (Spent - Start) : 0;

  if (Totals.Deadlock)
    Over = Finished || SinceDeadlock > AfterDeadlock;
  else if (IsBounded)
    endBoundedTurn();
  else if (Totals.End == Ending::Endless)
    beginBounds();
  else if (!(Over = Finished) && !(keepsLearning() && adoptLongLoops()) &&
           Spent >= NextJudgement)
    judgeProspects();
  if (Over)
    Search.reset();
  return Spent - Start;
}

// The first failure that a depth-first search meets is seldom the plainest.
void GraphAttempt::simplify(Result &Found) const {
  auto Adopt = [&Found](const Result &Other) {
    if (Other.Answer != Verdict::Violation || Other.Kind != Found.Kind)
      return false;
    adoptFailure(Found, Other);
    return true;
  };
  if (states::hasExactMachine(How.MemoryModel) && Opts.Search == Engine::Auto) {
    states::Settings States = stateSettings(Opts, How.MemoryModel);
    states::Search Shortest(Bench.Subject, States, {0, Opts.MaxMemory}, {});
    if (Shortest.advance(TurnWork) &&
        Shortest.result().Answer == Verdict::Violation &&
        Adopt(witnessStates(Bench, States, Opts, Shortest.facts(),
                            Shortest.failing())))
      return;
  }
  for (unsigned Stale = 0; Stale <= 2; ++Stale)
    if (auto Steps = Bench.Graphs.findPlainFailure(How, Totals.Known, Stale,
                                                   TurnWork / 4))
      if (Adopt(witnessGraph(Bench, How, Opts, Totals.Known, *Steps)))
        return;
}

std::string GraphAttempt::describeBound() const {
  if (!IsBounded)
    return "the program has too many executions to exhaust; for a proof, give "
           "it fewer threads or operations";
  std::string Text = "no failure was found";
  if (Covered)
    Text = "no failure within " + std::to_string(Covered) +
           (Covered == 1 ? " round" : " rounds") + " of " + Loop;
  return Text + "; for a proof, make " + (Covered ? "that loop" : Loop) +
         " end within a few rounds";
}

Result GraphAttempt::result() {
  Result Found{.MemoryModel = How.MemoryModel, .Search = Engine::Graph};
  Found.Message = Totals.Message;
  Found.Where = Totals.Where;
  if (Totals.End == Ending::Violation || Totals.Deadlock) {
    Found = witnessGraph(Bench, How, Opts, Totals.Known,
                         Totals.End == Ending::Violation ? Totals.Failing
                                                         : *Totals.Deadlock);
    if (Opts.Diagnose && Found.Answer == Verdict::Violation)
      simplify(Found);
  } else if (Totals.End == Ending::Refused) {
    Found.Answer = Verdict::Refused;
  } else if (Totals.End == Ending::Done && Finished && Over && !Totals.Cut) {
    bool AsksMore = Opts.Starvation || Opts.Overtaking;
    Found.Answer = AsksMore ? Verdict::Inconclusive : Verdict::Verified;
    if (AsksMore)
      Found.Message = "no execution fails, but only the state search checks "
                      "--starvation and --overtaking";
  } else if (Totals.End != Ending::Limit && hasGivenUp()) {
    Found.Message = describeBound();
    Found.Where = LoopAt;
  } else if (Totals.End == Ending::Done && Totals.Cut) {
    Found.Message = "the loop at " + Totals.Where.File + ":" +
                    std::to_string(Totals.Where.Line) + " was cut after " +
                    std::to_string(How.LoopBound) + " rounds (--loop-bound)";
  }
  qualify(Found, {Totals.Seen, Totals.Known, Totals.Executions != 0}, Opts);
  Found.Executions = Totals.Executions;
  Found.DeadEnds = Totals.DeadEnds;
  Found.Transitions = Totals.Steps;
  if (Opts.Outcomes)
    Found.Outcomes = Totals.Outcomes;
  return Found;
}

} // namespace fencepost
