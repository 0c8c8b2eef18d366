// Puts the steps of a machine that runs them out of order in the order in which
// they take effect.
//
// On such a machine a write reaches all other threads at once, so any
// topological order of ordered-before is a run on one memory. A walk keeps to
// program order for as long as some thread can. When none can, it takes a step
// early that one of them is waiting for.

#include "report/MemoryOrder.h"

#include "report/Events.h"
#include "report/Walks.h"

#include <algorithm>
#include <utility>

namespace fencepost::report {
namespace {

using NodeLists = std::vector<std::vector<int>>;

class EarlyWalk {
public:
  EarlyWalk(const FailureGraph &E, const model::OrderedBefore &B,
            const NodeLists &P, const std::vector<bool> &S)
      : Graph(E), Before(B), Predecessors(P), Shown(S), Done(B.size()),
        Position(E.threads().size()), Ahead(E.threads().size()) {
    Outcome.Order.Delayed.resize(E.size());
    Waiting.reserve(P.size());
    for (const std::vector<int> &Each : P)
      Waiting.push_back(Each.size());
  }

  Attempt run(const std::vector<size_t> &Choices) && {
    if (Graph.isEndless())
      runBefore(Graph.trace().CycleStart, Choices);
    runBefore(Graph.size(), Choices);
    for (const int I : Graph.steps())
      if (nextStep(Graph[I].Thread) == I && isReady(I))
        take(I);
    Outcome.Complete = std::ranges::all_of(
        Graph.steps(), [&](int I) { return Done[lastNode(I)]; });
    return std::move(Outcome);
  }

private:
  int firstNode(int I) const { return Before.nodeOf(I, false); }
  int lastNode(int I) const { return Before.nodeOf(I, true); }

  /// The thread's first step that has not taken effect in full.
  int nextStep(size_t Thread) const {
    const std::vector<int> &Steps = Graph.threads()[Thread];
    return Position[Thread] < Steps.size() ? Steps[Position[Thread]]
                                           : Step::None;
  }

  /// Whether all that is left of step I can take effect now.
  bool isReady(int I) const {
    if (firstNode(I) == lastNode(I) || Done[firstNode(I)])
      return Waiting[lastNode(I)] == 0;
    return Waiting[firstNode(I)] == 0 && Waiting[lastNode(I)] == 1;
  }

  bool isDue(int I) const {
    return I != Step::None && I < Limit && !Graph.comesLast(I);
  }
  bool runsInOrder(int I) const { return isDue(I) && isReady(I); }

  void runHiddenSteps() {
    const std::vector<Move> &Moves = Outcome.Order.Moves;
    for (size_t Count = SIZE_MAX;
         std::exchange(Count, Moves.size()) != Moves.size();)
      for (size_t T = 0; T < Position.size(); ++T)
        while (runsInOrder(nextStep(T)) && !Shown[nextStep(T)])
          take(nextStep(T));
  }

  /// The steps that can take effect, at least in part, and that the next step
  /// of some thread waits for.
  std::vector<int> awaitedSteps() const {
    std::set<int> Seen;
    std::vector<int> Work;
    for (size_t T = 0; T < Position.size(); ++T)
      if (isDue(nextStep(T)))
        Work.push_back(lastNode(nextStep(T)));
    std::vector<int> Steps;
    while (!Work.empty()) {
      const int Node = Work.back();
      Work.pop_back();
      if (Done[Node] || !Seen.insert(Node).second)
        continue;
      if (Waiting[Node] == 0 && isDue(Before.eventOf(Node)))
        Steps.push_back(Before.eventOf(Node));
      std::ranges::copy(Predecessors[Node], std::back_inserter(Work));
    }
    std::ranges::sort(Steps, {},
                      [&](int I) { return std::pair(!isReady(I), I); });
    return Steps;
  }

  /// The next steps worth taking, the current thread's first.
  std::vector<int> candidates() const {
    if (Current && runsInOrder(nextStep(*Current)))
      return {nextStep(*Current)};
    std::vector<int> Steps;
    for (size_t K = 0; K < Position.size(); ++K)
      if (const int I = nextStep((Current.value_or(0) + K) % Position.size());
          runsInOrder(I))
        Steps.push_back(I);
    return Steps.empty() ? awaitedSteps() : Steps;
  }

  void runBefore(int End, const std::vector<size_t> &Choices) {
    Limit = End;
    for (;;) {
      runHiddenSteps();
      const std::vector<int> Steps = candidates();
      if (Steps.empty())
        return;
      take(Steps[Outcome.choose(Steps.size(), Choices)]);
    }
  }

  /// Takes what is left of step I, or only its read if its write must wait.
  void take(int I) {
    const unsigned Thread = Graph[I].Thread;
    const std::vector<int> &Steps = Graph.threads()[Thread];
    const Move Made{.StepIndex = I,
                    .Lands = Done[firstNode(I)],
                    .InCycle = Graph.inCycle(I),
                    .ReadsOnly = !isReady(I)};
    Outcome.Order.Moves.push_back(Made);
    if (Made.ReadsOnly || nextStep(Thread) != I) {
      ++Outcome.Price.Delays;
      Ahead[Thread] = std::max(Ahead[Thread], I);
    }
    for (size_t K = Position[Thread]; Steps[K] != I; ++K)
      if (isAccess(Graph[Steps[K]]) && !Done[lastNode(Steps[K])])
        Outcome.Order.Delayed[Steps[K]] = true;
    if (Shown[I]) {
      Outcome.Price.Switches += Current != Thread ? 1 : 0;
      for (size_t T = 0; T < Position.size(); ++T)
        Outcome.Price.Stay +=
            nextStep(T) != Step::None && nextStep(T) < Ahead[T] ? 1 : 0;
      Current = Thread;
    }

    if (!Made.Lands)
      complete(firstNode(I));
    if (!Made.ReadsOnly && !Done[lastNode(I)])
      complete(lastNode(I));
    while (nextStep(Thread) != Step::None && Done[lastNode(nextStep(Thread))])
      ++Position[Thread];
  }

  /// A node that stands for a set of accesses is done as soon as they are.
  void complete(int First) {
    for (std::vector<int> Work{First}; !Work.empty();) {
      const int Node = Work.back();
      Work.pop_back();
      Done[Node] = true;
      for (const int Next : Before.successors(Node))
        if (--Waiting[Next] == 0 && Before.eventOf(Next) == Step::None)
          Work.push_back(Next);
    }
  }

  const FailureGraph &Graph;
  const model::OrderedBefore &Before;
  const NodeLists &Predecessors;
  const std::vector<bool> &Shown;
  std::vector<size_t> Waiting; ///< By node: its predecessors that are not Done.
  std::vector<bool> Done;
  std::vector<size_t> Position;
  std::vector<int> Ahead; ///< By thread: its last step that was taken early.
  std::optional<unsigned> Current; ///< The thread of the last shown step.
  int Limit = 0;
  Attempt Outcome;
};

} // namespace

std::optional<Schedule> memoryOrderOf(const FailureGraph &Graph,
                                      const std::vector<bool> &Shown) {
  model::OrderedBefore Before = orderedBeforeOf(Graph);
  if (const auto Pair = Graph.accessAndFree()) {
    const int Access = Before.nodeOf(Pair->first, true);
    const int Free = Before.nodeOf(Pair->second, true);
    if (!Before.leads(Access, Free))
      Before.add(Free, Access);
  }
  NodeLists Predecessors(Before.size());
  for (int Node = 0; Node < Before.size(); ++Node)
    for (const int Next : Before.successors(Node))
      Predecessors[Next].push_back(Node);
  return bestWalk(Graph, [&](const std::vector<size_t> &Choices) {
    return EarlyWalk(Graph, Before, Predecessors, Shown).run(Choices);
  });
}

} // namespace fencepost::report
