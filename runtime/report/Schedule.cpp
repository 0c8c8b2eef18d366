// Puts an execution in the order that is easiest to follow.
//
// A write that may be delayed has two nodes: it is made, and it lands. The
// memory model's rules are edges between nodes, and a schedule is a topological
// order. Greedy walks find one.

#include "report/Schedule.h"

#include "report/MemoryOrder.h"
#include "report/Walks.h"

#include <algorithm>
#include <deque>
#include <utility>

namespace fencepost::report {
namespace {

bool entersBuffer(const Step &S) { return S.Scheduled && S.Ordered.Buffered; }

/// The edges between the nodes: which step must be made or land before which.
class Constraints {
public:
  Constraints(const FailureGraph &E, bool Buffers)
      : Graph(E), Successors(2 * static_cast<size_t>(E.size())),
        Predecessors(Successors.size()), Delayable(E.size()),
        BlockStart(E.size(), Step::None) {
    for (const std::vector<int> &Thread : E.threads())
      classify(Thread, Buffers);
    for (const int I : E.steps()) {
      if (Delayable[I])
        add(made(I), landed(I));
      for (const Edge &Out : E.edgesFrom(I))
        addEdge(Out, Buffers);
    }
    if (Buffers)
      for (const std::vector<int> &Thread : E.threads())
        addBufferRules(Thread);
  }

  static int made(int I) { return 2 * I; }
  int landed(int I) const { return made(I) + (Delayable[I] ? 1 : 0); }
  static int stepOf(int Node) { return Node / 2; }
  bool delayable(int I) const { return Delayable[I]; }
  const std::vector<int> &successors(int Node) const {
    return Successors[Node];
  }
  const std::vector<unsigned> &predecessorCounts() const {
    return Predecessors;
  }

private:
  void classify(const std::vector<int> &Thread, bool Buffers) {
    int Begin = Step::None;
    for (const int I : Thread) {
      const Step &S = Graph[I];
      if (S.Kind == StepKind::AtomicBegin && Begin == Step::None)
        Begin = I;
      if (S.Kind == StepKind::AtomicEnd)
        Begin = Step::None;
      BlockStart[I] = Begin;
      Delayable[I] =
          Begin == Step::None && (Buffers ? entersBuffer(S) : isWrite(S));
    }
  }

  void add(int From, int To) {
    // What an atomic block waits for, it waits for before it begins.
    const int Begin = BlockStart[stepOf(To)];
    if (Begin != Step::None &&
        Graph[stepOf(From)].Thread != Graph[Begin].Thread)
      To = made(Begin);
    Successors[From].push_back(To);
    ++Predecessors[To];
  }

  void addEdge(const Edge &E, bool Buffers) {
    if (E.Kind == Relation::Coherence)
      add(landed(E.From), landed(E.To));
    else if (E.Kind == Relation::FromRead)
      add(made(E.From), landed(E.To));
    else if (E.Kind == Relation::ReadsFrom && Buffers &&
             Graph[E.From].Thread != Graph[E.To].Thread)
      add(landed(E.From), made(E.To));
    else
      add(made(E.From), made(E.To));
  }

  /// Orders the landings of one thread's stores. All earlier stores land before
  /// a step that drains the buffer, before a store that releases, and before
  /// any store that follows a release fence.
  void addBufferRules(const std::vector<int> &Thread) {
    std::vector<int> Open;   // Stores whose landing leaves the buffer empty.
    std::vector<int> Fenced; // Stores that land before any later store.
    for (const int I : Thread) {
      const Step &S = Graph[I];
      if (S.Drains) {
        for (const int Earlier : Open)
          add(landed(Earlier), made(I));
        Open.clear();
        Fenced.clear();
      } else if (S.Kind == StepKind::Fence && S.Ordered.Releases) {
        Fenced = Open;
      } else if (Delayable[I]) {
        const bool InOrder = S.Ordered.Releases;
        for (const int Earlier : InOrder ? Open : Fenced)
          add(landed(Earlier), landed(I));
        if (InOrder)
          Open.clear();
        Open.push_back(I);
      }
    }
  }

  const FailureGraph &Graph;
  std::vector<std::vector<int>> Successors;
  std::vector<unsigned> Predecessors;
  std::vector<bool> Delayable;
  std::vector<int> BlockStart;
};

/// One greedy pass. Writes land as soon as they can, hidden steps run as soon
/// as they can, a thread runs for as long as it can, and a write is delayed
/// only if no thread can go on otherwise.
class Walk {
public:
  Walk(const FailureGraph &E, const Constraints &C, const std::vector<bool> &S)
      : Graph(E), Rules(C), Shown(S), Waiting(C.predecessorCounts()),
        Position(E.threads().size()) {
    Outcome.Order.Delayed.resize(E.size());
  }

  /// Choices holds the option to take at each free choice. Beyond its end the
  /// walk takes the first option.
  Attempt run(const std::vector<size_t> &Choices) && {
    if (Graph.isEndless())
      runBefore(Graph.trace().CycleStart, Choices);
    runBefore(Graph.size(), Choices);
    for (const int I : Graph.steps())
      if (Graph.comesLast(I) && nextStep(Graph[I].Thread) == I)
        take(I);
    Outcome.Complete = Taken == Graph.steps().size();
    return std::move(Outcome);
  }

private:
  int nextStep(size_t Thread) const {
    const std::vector<int> &Steps = Graph.threads()[Thread];
    return Position[Thread] < Steps.size() ? Steps[Position[Thread]]
                                           : Step::None;
  }

  bool enabled(int I) const {
    return I != Step::None && I < Limit && Waiting[Constraints::made(I)] == 0 &&
           !Graph.comesLast(I);
  }

  bool needsDelay(int I) const {
    return Rules.delayable(I) && Waiting[Rules.landed(I)] > 1;
  }

  bool runsFreely(int I) const { return enabled(I) && !needsDelay(I); }

  void runHiddenSteps() {
    for (size_t Before = SIZE_MAX; std::exchange(Before, Taken) != Taken;)
      for (size_t T = 0; T < Position.size(); ++T)
        while (runsFreely(nextStep(T)) && !Shown[nextStep(T)])
          take(nextStep(T));
  }

  /// The next steps worth taking, the current thread's first.
  std::vector<int> candidates() const {
    if (Current && runsFreely(nextStep(*Current)))
      return {nextStep(*Current)};
    std::vector<int> Free;
    std::vector<int> Costly;
    for (size_t K = 0; K < Position.size(); ++K) {
      const int I = nextStep((Current.value_or(0) + K) % Position.size());
      if (enabled(I))
        (needsDelay(I) ? Costly : Free).push_back(I);
    }
    return Free.empty() ? Costly : Free;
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

  void take(int I) {
    const unsigned Thread = Graph[I].Thread;
    if (Shown[I]) {
      Outcome.Price.Switches += Current != Thread ? 1 : 0;
      Outcome.Price.Stay += Pending;
      Current = Thread;
    }
    if (needsDelay(I)) {
      Outcome.Order.Delayed[I] = true;
      ++Outcome.Price.Delays;
      ++Pending;
    }
    ++Position[Thread];
    ++Taken;
    Outcome.Order.Moves.push_back({I, false, Graph.inCycle(I)});
    complete(Constraints::made(I));
  }

  void complete(int First) {
    std::vector<int> Done{First};
    for (size_t K = 0; K < Done.size(); ++K) {
      for (const int Node : Rules.successors(Done[K])) {
        const int I = Constraints::stepOf(Node);
        if (--Waiting[Node] > 0 || Node == Constraints::made(I))
          continue;
        Done.push_back(Node);
        if (Outcome.Order.Delayed[I]) {
          Outcome.Order.Moves.push_back(
              {I, true, Graph.inCycle(Constraints::stepOf(First))});
          --Pending;
        }
      }
    }
  }

  const FailureGraph &Graph;
  const Constraints &Rules;
  const std::vector<bool> &Shown;
  std::vector<unsigned> Waiting;
  std::vector<size_t> Position;
  std::optional<unsigned> Current; ///< The thread of the last shown step.
  int Limit = 0;
  size_t Taken = 0;
  size_t Pending = 0;
  Attempt Outcome;
};

std::optional<Schedule> search(const FailureGraph &E,
                               const std::vector<bool> &Shown, bool Buffers) {
  const Constraints Rules(E, Buffers);
  std::optional<Schedule> Best =
      bestWalk(E, [&](const std::vector<size_t> &Choices) {
        return Walk(E, Rules, Shown).run(Choices);
      });
  if (Best)
    Best->HasBuffers = Buffers;
  return Best;
}

/// The trace's own order. A store is not delayed if no other thread could tell:
/// its flush comes in turn, and before any other thread's access.
Schedule asGiven(const FailureGraph &E, bool Buffers) {
  Schedule Order{.Delayed = std::vector<bool>(E.size()), .HasBuffers = Buffers};
  std::vector<int> Unnoticed;
  for (int I = 0; I < E.size(); ++I) {
    const Step &S = E[I];
    if (I == E.trace().CycleStart || (isAccess(S) && !Unnoticed.empty() &&
                                      E[Unnoticed.front()].Thread != S.Thread))
      Unnoticed.clear();
    if (S.Kind == StepKind::Flush && !Unnoticed.empty() &&
        Unnoticed.front() == S.Source) {
      Order.Delayed[S.Source] = false;
      Unnoticed.erase(Unnoticed.begin());
    } else if (S.Kind == StepKind::Flush) {
      Order.Moves.push_back({S.Source, true, E.inCycle(I)});
      Unnoticed.clear();
    } else if (std::ranges::binary_search(E.steps(), I)) {
      Order.Moves.push_back({I, false, E.inCycle(I)});
      Order.Delayed[I] = Buffers && entersBuffer(S);
      if (Order.Delayed[I])
        Unnoticed.push_back(I);
    }
  }
  return Order;
}

Schedule bestOrder(const FailureGraph &E, const std::vector<bool> &Shown) {
  const Result &R = E.result();
  // FailsUnderSc is not consulted: this execution may need buffers even if
  // another fails without them.
  const bool Buffers = definitionOf(R.MemoryModel).HasStoreBuffers;
  const bool HasFlushes =
      std::ranges::count(E.trace().Steps, StepKind::Flush, &Step::Kind) > 0;
  // Moving a flush across the start of a cycle could keep it from closing.
  if (E.isEndless() && HasFlushes)
    return asGiven(E, Buffers);
  const bool OutOfOrder = runsOutOfOrder(R.MemoryModel);
  std::optional<Schedule> Order;
  if (OutOfOrder)
    Order = memoryOrderOf(E, Shown);
  if (Buffers)
    Order = search(E, Shown, true);
  if (!Order && !OutOfOrder)
    Order = search(E, Shown, false);
  return Order ? std::move(*Order) : asGiven(E, false);
}

/// The searches let a plain store that races with nothing act on memory at
/// once, since no thread can tell. On the machine it cannot pass the stores
/// that are ordered before it, so this keeps it buffered until they land.
void queuePlainStores(const FailureGraph &E, Schedule &Order) {
  struct Buffer {
    std::set<int> Scheduled;
    int Fence = Step::None; ///< The thread's last release fence.
    /// Each buffered plain store, with a step of its thread: the scheduled
    /// stores before that step must land first.
    std::deque<std::pair<int, int>> Plain;

    bool holdsOneBefore(int I) const {
      return !Scheduled.empty() && *Scheduled.begin() < I;
    }
  };
  std::vector<Buffer> Buffers(E.threads().size());
  for (const Move &M : std::exchange(Order.Moves, {})) {
    Order.Moves.push_back(M);
    const int I = M.StepIndex;
    Buffer &Own = Buffers[E[I].Thread];
    if (M.Lands) {
      Own.Scheduled.erase(I);
      for (; !Own.Plain.empty() && !Own.holdsOneBefore(Own.Plain[0].second);
           Own.Plain.pop_front())
        Order.Moves.push_back({Own.Plain[0].first, true, M.InCycle});
    } else if (Order.Delayed[I]) {
      Own.Scheduled.insert(I);
    } else if (E[I].Kind == StepKind::Fence && E[I].Ordered.Releases) {
      Own.Fence = I;
    } else if (const int Barrier = E[I].Ordered.Releases ? I : Own.Fence;
               E[I].Kind == StepKind::Store && !E[I].Scheduled &&
               Own.holdsOneBefore(Barrier)) {
      Order.Delayed[I] = true;
      Own.Plain.emplace_back(I, Barrier);
    }
  }
}

} // namespace

Schedule schedule(const FailureGraph &E, const std::vector<bool> &Shown) {
  Schedule Order = bestOrder(E, Shown);
  if (E.result().FailsUnderSc.value_or(false) &&
      std::ranges::find(Order.Delayed, true) == Order.Delayed.end())
    Order.HasBuffers = false;
  if (Order.HasBuffers)
    queuePlainStores(E, Order);
  // The threads that take no part in a cycle stop before it.
  std::vector<Move> &Moves = Order.Moves;
  auto Cycle = std::ranges::find(Moves, true, &Move::InCycle);
  for (auto M = Cycle; M != Moves.end(); ++M)
    if (!M->InCycle)
      std::rotate(Cycle++, M, M + 1);
  return Order;
}

} // namespace fencepost::report
