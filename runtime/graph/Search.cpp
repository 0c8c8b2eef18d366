// The depth-first search that builds each consistent graph once.
//
// Program order and reads-from have no cycle in any model here, so a graph can
// be built event by event, each read after its write. A fixed rule picks the
// thread to move. A store takes each possible place in coherence order. A read
// takes each write that it can, or is postponed: it refuses them all and waits
// for a new one. Two alternatives of a step never lead to the same graph, and
// every graph agrees with one of them.

#include "graph/Search.h"

#include "graph/Execution.h"
#include "graph/Replay.h"
#include "program/Knowledge.h"
#include "support/Interrupt.h"

namespace fencepost::graph {
namespace {

/// A step with a choice.
struct Node {
  Execution::Checkpoint At;
  uint32_t First; ///< In the stack of alternatives.
  uint32_t Count;
  uint32_t Taken; ///< Or Postpone.
  LaneId Lane;
  bool CanPostpone;
};

class Search {
public:
  Search() {
    Nodes.create(4 * Graph::MostEvents);
    Choices.create(size_t{1} << 30);
  }

  UnitReport explore(const Settings &, const Facts &, const Path &Prefix,
                     uint64_t Budget);
  Result replay(const Settings &, const Facts &, const Path &);

  /// Makes the search incomplete.
  std::optional<unsigned> MostStale;

private:
  Progress begin(const Settings &, const Facts &, const Path &, bool Recording);
  /// Made at a leaf.
  Progress descend();
  Progress open(LaneId, uint32_t First);
  Progress attempt(Node &);
  bool advance(Node &);
  bool mayGoStale() const;
  /// Moves to the next alternative that has not been explored.
  bool backtrack();
  void count(Leaf, bool Outcomes);
  void leaveWork(bool Unfinished);
  Path path(size_t Length) const;
  /// In a long execution, finding the alternatives outweighs taking them.
  uint64_t work() const { return Report.Steps + X.effort() / 32; }

  Execution &X = Execution::instance();
  ReservedStack<Node> Nodes;
  ReservedStack<Alternative> Choices;
  const Path *Prefix = nullptr;
  UnitReport Report;
  std::set<Value> Outputs;
  bool Diverged = false;
};

Progress Search::begin(const Settings &How, const Facts &Known,
                       const Path &Start, bool Recording) {
  Nodes.truncate(0);
  Choices.truncate(0);
  Prefix = &Start;
  Report = {};
  Outputs.clear();
  Diverged = false;
  return X.begin(How, Known, false, Recording);
}

Path Search::path(size_t Length) const {
  Path Steps(Length);
  for (size_t I = 0; I < Length; ++I)
    Steps[I] = Nodes[I].Taken;
  return Steps;
}

[[gnu::always_inline]] inline Progress Search::attempt(Node &N) {
  // If the newest write is only a wait, nothing below it will tell whether a
  // later one is to be had.
  while (N.Taken != Postpone && N.CanPostpone &&
         X.isKnownWait(N.Lane, Choices[N.First + N.Taken])) {
    X.needsPostponing(N.At.Events) |= N.Taken == 0;
    if (!advance(N))
      return Progress::Waited;
  }
  if (N.Taken == Postpone) {
    X.postpone(N.Lane);
    return Progress::Made;
  }
  Progress Result = X.take(N.Lane, Choices[N.First + N.Taken]);
  if (Result == Progress::Waited && N.Taken == 0)
    X.needsPostponing(N.At.Events) = true;
  return Result;
}

inline Progress Search::open(LaneId L, uint32_t First) {
  Node &N = *Nodes.grow();
  N = {X.checkpoint(),
       First,
       static_cast<uint32_t>(Choices.size() - First),
       0,
       L,
       X.canPostpone(L)};
  if (Nodes.size() <= Prefix->size()) {
    N.Taken = (*Prefix)[Nodes.size() - 1];
    Diverged = N.Taken == Postpone ? !N.CanPostpone : N.Taken >= N.Count;
    if (Diverged)
      return Progress::Stopped;
  }
  return attempt(N);
}

Progress Search::descend() {
  for (LaneId L; (L = X.pick()) != LaneId::None;) {
    ++Report.Steps;
    auto First = static_cast<uint32_t>(Choices.size());
    if (!X.list(L, Choices))
      return Progress::Stopped;
    size_t Count = Choices.size() - First;
    Progress Result = Progress::Made;
    if (Count == 0)
      Result = X.wait(L);
    else if (Count == 1 && !X.canPostpone(L))
      Result = X.take(L, Choices.pop());
    else
      Result = open(L, First);
    if (Result != Progress::Made)
      return Result;
  }
  return Progress::Made;
}

bool Search::mayGoStale() const {
  return std::count_if(Nodes.begin(), Nodes.end() - 1, [](const Node &N) {
           return N.Taken != 0 && N.Taken != Postpone;
         }) < MostStale;
}

/// Postponement at a step of the prefix is another unit's work.
inline bool Search::advance(Node &N) {
  if (N.Taken == Postpone)
    return false;
  if (N.Taken + 1 < N.Count && (!MostStale || mayGoStale())) {
    ++N.Taken;
    return true;
  }
  if (Nodes.size() <= Prefix->size() || !N.CanPostpone ||
      !X.needsPostponing(N.At.Events))
    return false;
  N.Taken = Postpone;
  return true;
}

bool Search::backtrack() {
  while (!Nodes.empty() && Nodes.size() >= Prefix->size()) {
    Node &N = Nodes.back();
    if (advance(N)) {
      X.restore(N.At);
      Choices.truncate(N.First + N.Count);
      return true;
    }
    if (Nodes.size() == Prefix->size())
      break;
    Nodes.pop();
  }
  return false;
}

void Search::count(Leaf Found, bool Outcomes) {
  if (Found == Leaf::DeadEnd) {
    ++Report.DeadEnds;
    ++TheRemarks.Dropped[raw(X.schedule().Dropped.value_or(Drop::StaleWait))];
    return;
  }
  if (Found == Leaf::Complete && X.schedule().Exited)
    if (std::optional<Location> Where = X.stuckAt())
      TheRemarks.noteStuck(*Where);
  ++Report.Executions;
  if (Found == Leaf::Deadlock && !Report.Deadlock)
    Report.Deadlock = path(Nodes.size());
  if (Found == Leaf::Complete && Outcomes)
    Outputs.insert(readCell(outputCell(), 8));
}

void Search::leaveWork(bool Unfinished) {
  // Each unit has a whole path, so a long execution with a choice at every step
  // would leave the square of its length.
  constexpr size_t MostSteps = size_t{1} << 26;
  size_t Steps = 0;
  for (size_t Depth = 0; Depth < Nodes.size(); ++Depth) {
    const Node &N = Nodes[Depth];
    if (Depth >= Prefix->size())
      Report.Estimate *= N.Count;
    if (N.Taken == Postpone)
      continue;
    auto Sibling = [&](uint32_t Choice) {
      Steps += Depth + 1;
      WorkUnit Unit{path(Depth + 1)};
      Unit.Prefix.back() = Choice;
      return Unit;
    };
    if (N.CanPostpone && X.needsPostponing(N.At.Events))
      Report.Postponed.push_back(Sibling(Postpone));
    if (Unfinished && Depth + 1 >= Prefix->size() && N.Taken + 1 < N.Count)
      Report.Remaining.push_back(Sibling(N.Taken + 1));
    if (Steps > MostSteps) {
      Report.Postponed.clear();
      Report.Remaining.clear();
      Report.End = Ending::Limit;
      Report.Message =
          "an execution of " + std::to_string(Nodes.size()) +
          " steps has too many alternatives to keep; --loop-bound shortens it";
      return;
    }
  }
}

UnitReport Search::explore(const Settings &How, const Facts &Known,
                           const Path &Start, uint64_t Budget) {
  bool Unfinished = false;
  Progress Result = begin(How, Known, Start, false);
  while (true) {
    if (Result == Progress::Made)
      Result = descend();
    if (Result == Progress::Made) {
      Diverged = Nodes.size() < Start.size();
      Leaf Found = Diverged ? Leaf::Stopped : X.judge();
      if (Found == Leaf::Stopped)
        Result = Progress::Stopped;
      else
        count(Found, How.Outcomes);
      // A deep search must first do more than handing its work back will cost.
      Unfinished =
          interrupted() ||
          (work() >= Budget &&
           (Nodes.size() < 256 || work() >= Nodes.size() * Nodes.size()));
    }
    if (Result == Progress::Stopped || Unfinished || !backtrack())
      break;
    ++Report.Steps;
    Result = attempt(Nodes.back());
  }

  if (Diverged) {
    Report.End = Ending::Refused;
    Report.Message = DivergenceMessage;
  } else if (Result == Progress::Stopped) {
    Report.End = X.stop().End;
    Report.Message = X.stop().Message;
    Report.Where = X.stop().Where;
    Report.Failing = path(Nodes.size());
    Report.Executions += Report.End == Ending::Violation;
  } else {
    leaveWork(Unfinished);
    Report.Where = X.cutLoop().value_or(Location{});
  }
  Report.Steps = work();
  Report.Cut = X.cutLoop().has_value();
  Report.Known = knownFacts();
  Report.Seen = TheRemarks;
  for (Value Output : Outputs)
    Report.Outcomes.insert(outputText(Output));
  X.end();
  return std::move(Report);
}

Result Search::replay(const Settings &How, const Facts &Known,
                      const Path &Steps) {
  startRecording();
  Progress Result = begin(How, Known, Steps, true);
  if (Result == Progress::Made)
    Result = descend();
  bool Followed = !Diverged && Nodes.size() == Steps.size();
  return finishReplay(X, Followed && Result == Progress::Made ? X.judge()
                         : Followed && Result == Progress::Stopped
                             ? Leaf::Stopped
                             : Leaf::DeadEnd);
}

Search &theSearch() {
  static auto *const One = new Search;
  return *One;
}

} // namespace

UnitReport explore(const Settings &How, const Facts &Known,
                   const WorkUnit &Unit, uint64_t Budget) {
  return theSearch().explore(How, Known, Unit.Prefix, Budget);
}

std::string describeEndlessLoop(const Settings &How, const UnitReport &Ended) {
  replay(How, Ended.Known, Ended.Failing);
  const Stop &Why = Execution::instance().stop();
  return Why.End == Ending::Endless ? Why.Message : Ended.Message;
}

std::optional<Path> findPlainFailure(const Settings &How, const Facts &Known,
                                     unsigned MostStale, uint64_t Budget) {
  theSearch().MostStale = MostStale;
  UnitReport Report = theSearch().explore(How, Known, {}, Budget);
  theSearch().MostStale.reset();
  return Report.End == Ending::Violation ? Report.Failing : Report.Deadlock;
}

Result replay(const Settings &How, const Facts &Known, const Path &Steps) {
  return theSearch().replay(How, Known, Steps);
}

} // namespace fencepost::graph
