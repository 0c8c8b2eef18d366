// The policy of --engine=auto, and the growing bound for endless programs.
//
// All budgets count steps, so that an answer never depends on the clock.

#include "entry/Checker.h"

#include "entry/Qualify.h"
#include "entry/Witness.h"
#include "graph/Determinism.h"
#include "graph/Sampling.h"
#include "support/Interrupt.h"
#include "workers/Coordinator.h"

namespace fencepost {
namespace {

/// The searches take turns of this many steps.
constexpr uint64_t Turn = 200000;
/// How much further the graph search looks for worse than a deadlock.
constexpr uint64_t AfterDeadlock = 5 * Turn;
/// What an endless program gets, over all its bounds.
constexpr uint64_t EndlessBudget = 40 * Turn;
/// While the graph search may still win, the state search takes no more.
constexpr uint64_t RivalBytes = uint64_t{1} << 30;

class Checker {
public:
  Checker(Workbench &Bench, const Options &Opts, Model M, uint64_t MostWork)
      : Bench(Bench), Opts(Opts), MostWork(MostWork),
        Graphs{.MemoryModel = M,
               .Symmetry = Opts.Symmetry && Opts.Shortcuts,
               .Outcomes = Opts.Outcomes,
               .LoopBound = Opts.LoopBound,
               .BoundAllLoops = Opts.LoopBound != 0},
        States{.MemoryModel = M,
               .Starvation = Opts.Starvation,
               .Overtaking = Opts.Overtaking,
               .Outcomes = Opts.Outcomes,
               .PartialOrder = Opts.PartialOrder && Opts.Shortcuts,
               .BufferBound = Opts.BufferBound} {}

  Result run();
  std::optional<Result> runIfItEnds();

private:
  using Clock = std::chrono::steady_clock;

  bool asksLiveness() const { return Opts.Starvation || Opts.Overtaking; }
  Result blank(Engine Search) const {
    return {.MemoryModel = Graphs.MemoryModel, .Search = Search};
  }

  Result conclude(Result Found) const {
    if (Found.Answer == Verdict::Verified &&
        !graph::repeatsItself(Bench.Subject, Graphs.MemoryModel,
                              Facts(Bench.Subject.Known.all()))) {
      Found.Answer = Verdict::Refused;
      Found.Message = DivergenceMessage;
    }
    Found.Seconds = std::chrono::duration<double>(Clock::now() - Start).count();
    return Found;
  }

  /// Takes one turn, and says whether the search has its answer.
  bool advanceGraph(Coordinator &);
  bool advanceStates();
  void simplify(Result &) const;
  Result graphResult() const;
  Result statesResult() const;

  void exhaustGraphs();
  Result byGraph();
  Result byGrowingBound();
  Result byStates();
  Result byBoth();
  Result bySampling();

  Workbench &Bench;
  const Options &Opts;
  uint64_t MostWork;
  uint64_t Work = 0;
  Clock::time_point Start = Clock::now();
  graph::Settings Graphs;
  graph::UnitReport Totals;
  bool GraphFinished = false;
  uint64_t SinceDeadlock = 0;
  states::Settings States;
  std::optional<states::Search> Space;
  std::optional<ProgressLine> Line;
  bool StatesFinished = false;
};

bool Checker::advanceGraph(Coordinator &Search) {
  Totals = Search.advance(Turn);
  Work += Turn;
  GraphFinished = Search.finished();
  SinceDeadlock = Totals.Deadlock ? SinceDeadlock + Turn : 0;
  return GraphFinished || SinceDeadlock > AfterDeadlock || Work >= MostWork;
}

bool Checker::advanceStates() {
  if (!Space) {
    Space.emplace(Bench.Subject, States,
                  states::Limits{Opts.MaxStates, Opts.MaxMemory}, Facts{});
    Line.emplace(States.MemoryModel);
  }
  StatesFinished = Space->advance(Turn);
  Work += Turn;
  if (Line && Line->due()) {
    Result Counts;
    Space->count(Counts);
    Line->showStates(Counts.States, Counts.Transitions, Space->bytes());
  }
  return StatesFinished || Work >= MostWork;
}

// The first failure that a depth-first search meets is seldom the plainest.
void Checker::simplify(Result &Found) const {
  auto Adopt = [&Found](const Result &Other) {
    if (Other.Answer != Verdict::Violation || Other.Kind != Found.Kind)
      return false;
    adoptFailure(Found, Other);
    return true;
  };
  if (states::isSupported(Graphs.MemoryModel) && Opts.Search == Engine::Auto) {
    states::Search Shortest(Bench.Subject, States, {0, Opts.MaxMemory}, {});
    if (Shortest.advance(Turn) &&
        Shortest.result().Answer == Verdict::Violation &&
        Adopt(witnessStates(Bench, States, Opts, Shortest.facts(),
                            Shortest.failing())))
      return;
  }
  for (unsigned Stale = 0; Stale <= 2; ++Stale)
    if (auto Steps = Bench.Graphs.findPlainFailure(Graphs, Totals.Known, Stale,
                                                   Turn / 4))
      if (Adopt(witnessGraph(Bench, Graphs, Opts, Totals.Known, *Steps)))
        return;
}

Result Checker::graphResult() const {
  using graph::Ending;
  Result Found = blank(Engine::Graph);
  Found.Message = Totals.Message;
  Found.Where = Totals.Where;
  if (Totals.End == Ending::Violation || Totals.Deadlock) {
    Found = witnessGraph(Bench, Graphs, Opts, Totals.Known,
                         Totals.End == Ending::Violation ? Totals.Failing
                                                         : *Totals.Deadlock);
    if (Opts.Diagnose && Found.Answer == Verdict::Violation)
      simplify(Found);
  } else if (Totals.End == Ending::Refused) {
    Found.Answer = Verdict::Refused;
  } else if (Totals.End == Ending::Done && Totals.Cut) {
    Found.Message = "the loop at " + Totals.Where.File + ":" +
                    std::to_string(Totals.Where.Line) + " was cut after " +
                    std::to_string(Graphs.LoopBound) + " rounds (--loop-bound)";
  } else if (Totals.End == Ending::Done && GraphFinished) {
    Found.Answer = asksLiveness() ? Verdict::Inconclusive : Verdict::Verified;
    if (asksLiveness())
      Found.Message = "no execution fails, but --starvation and --overtaking "
                      "need the state search, on sc, tso or pso";
  }
  qualify(Found, {Totals.Seen, Totals.Known, Totals.Executions != 0}, Opts);
  Found.Executions = Totals.Executions;
  Found.DeadEnds = Totals.DeadEnds;
  Found.Transitions = Totals.Steps;
  if (Opts.Outcomes)
    Found.Outcomes = Totals.Outcomes;
  return Found;
}

Result Checker::statesResult() const {
  if (!Space || !StatesFinished)
    return blank(Engine::States);
  Result Found = Space->result();
  qualify(Found, {Space->remarks(), Space->facts(), Space->coversAnExecution()},
          Opts);
  if (Found.Answer != Verdict::Violation)
    return Found;
  Result Shown =
      witnessStates(Bench, States, Opts, Space->facts(), Space->failing());
  Shown.Dropped = Found.Dropped;
  Shown.States = Found.States;
  Shown.Transitions = Found.Transitions;
  Shown.StateBytes = Found.StateBytes;
  Shown.Outcomes = Found.Outcomes;
  Shown.Overtaking = Found.Overtaking;
  return Shown;
}

Result Checker::byStates() {
  while (!advanceStates()) {
  }
  Line.reset();
  return statesResult();
}

Result Checker::byGrowingBound() {
  std::string Loop =
      Bench.Graphs.describeEndlessLoop(Bench.Records, Graphs, Totals);
  Location Where = Totals.Where;
  uint64_t Deadline = Work + EndlessBudget;
  uint32_t Covered = 0;
  for (Graphs.LoopBound = 1;; Graphs.LoopBound += Graphs.LoopBound / 2 + 1) {
    Coordinator Search(Opts, Bench.Graphs, Graphs, Totals.Known);
    uint64_t Before = Work;
    // Until a loop is cut, this bound may be enough for the whole program.
    while (!advanceGraph(Search) && (Work < Deadline || !Totals.Cut)) {
    }
    if (Totals.End == graph::Ending::Limit && !interrupted() && Covered)
      break;
    if (Totals.End != graph::Ending::Done || Totals.Deadlock || !Totals.Cut)
      return graphResult();
    if (!GraphFinished)
      break;
    Covered = Graphs.LoopBound;
    Work = Before + Totals.Steps;
  }
  if (Totals.Deadlock)
    return graphResult();
  Result Found = graphResult();
  Found.Where = Where;
  Found.Message = Loop + " may never end; no failure within " +
                  std::to_string(Covered) +
                  (Covered == 1 ? " round" : " rounds") +
                  " of it (--loop-bound sets the number)";
  return Found;
}

void Checker::exhaustGraphs() {
  Coordinator Search(Opts, Bench.Graphs, Graphs, {});
  while (!advanceGraph(Search)) {
  }
}

Result Checker::byGraph() {
  exhaustGraphs();
  if (Totals.Deadlock)
    return graphResult();
  return Totals.End == graph::Ending::Endless ? byGrowingBound()
                                              : graphResult();
}

// Neither search is always the faster, so they take turns until one is done.
Result Checker::byBoth() {
  using graph::Ending;
  // The user who asks for workers or a checkpoint has chosen graphs.
  bool Rival = Opts.Jobs == 1 && Opts.Checkpoint.empty();
  {
    Coordinator Search(Opts, Bench.Graphs, Graphs, {});
    while (!advanceGraph(Search)) {
      if (!Rival || Totals.Deadlock)
        continue;
      if (advanceStates() && StatesFinished &&
          Space->result().Answer != Verdict::Inconclusive) {
        Line.reset();
        return statesResult();
      }
      if (StatesFinished || Space->bytes() > RivalBytes) {
        Rival = false;
        Space.reset();
        Line.reset();
      }
    }
  }
  bool GaveUp = Totals.End == Ending::Endless ||
                (Totals.End == Ending::Limit && Totals.Steps > Turn / 10 &&
                 !interrupted());
  if (!GaveUp || Totals.Deadlock) {
    Line.reset();
    return graphResult();
  }
  Result Found = byStates();
  if (Found.Answer == Verdict::Inconclusive && Totals.End == Ending::Endless)
    Found.Notes.push_back(
        Bench.Graphs.describeEndlessLoop(Bench.Records, Graphs, Totals) +
        " may never end");
  return Found;
}

Result Checker::bySampling() {
  Totals = graph::sample(Bench.Subject, Graphs, {}, Opts.Seed, Opts.Random);
  Result Found = blank(Engine::Graph);
  Found.Where = Totals.Where;
  if (Totals.End == graph::Ending::Violation)
    Found = witnessSample(Bench, Graphs, Opts, Totals.Known, Totals.Failing);
  else if (Totals.End != graph::Ending::Done)
    Found.Message = Totals.Message;
  else if (interrupted())
    Found.Message = interruptMessage();
  else
    Found.Message = "no failure in " + std::to_string(Totals.Executions) +
                    " sampled executions, which proves nothing (--random)";
  if (Totals.End == graph::Ending::Refused)
    Found.Answer = Verdict::Refused;
  Found.Executions = Totals.Executions;
  if (Opts.Outcomes)
    Found.Outcomes = Totals.Outcomes;
  return Found;
}

Result Checker::run() {
  if (Opts.Random)
    return conclude(bySampling());
  if (!states::isSupported(Graphs.MemoryModel) || Opts.Search == Engine::Graph)
    return conclude(byGraph());
  if (Opts.Search == Engine::States || asksLiveness())
    return conclude(byStates());
  return conclude(Opts.LoopBound ? byGraph() : byBoth());
}

std::optional<Result> Checker::runIfItEnds() {
  exhaustGraphs();
  if (Totals.End == graph::Ending::Endless && !Totals.Deadlock)
    return std::nullopt;
  return conclude(graphResult());
}

} // namespace

Result checkModel(Workbench &Bench, const Options &Opts, Model M,
                  uint64_t MostWork) {
  return Checker(Bench, Opts, M, MostWork).run();
}

std::optional<Result> checkIfItEnds(Workbench &Bench, const Options &Opts,
                                    Model M) {
  return Checker(Bench, Opts, M, UINT64_MAX).runIfItEnds();
}

} // namespace fencepost
