// Says why a machine that runs steps out of order lets one step of a thread
// pass another, and what would hold it back.
//
// The model decides which pairs are loose and which mends work. The reason is
// chosen here: it names what the author most likely trusted to keep the order.

#include "report/Passing.h"

#include "report/Events.h"
#include "report/Wording.h"
#include "trace/Names.h"

#include <algorithm>

namespace fencepost::report {
namespace {

/// Whether the user can give the step another memory order.
bool takesOrder(const Step &S) {
  return isAccess(S) && S.Ordering != Order::Plain && !S.Volatile &&
         S.Call.empty();
}

Action withOrder(Action A, Order Added) {
  const bool Both = (acquires(A.Ordering) || acquires(Added)) &&
                    (releases(A.Ordering) || releases(Added));
  A.Ordering = std::max({A.Ordering, Added, Both ? Order::AcqRel : Added});
  return A;
}

/// Whether the thread branches on what the first step of Span reads, before its
/// last step.
bool branchesWithin(const FailureGraph &Graph, const Segment &Span) {
  // A branch is listed at the next scheduled step, which may be a fence that is
  // switched off.
  for (int I = Span.First + 1; I <= Span.Last; ++I)
    for (const Dependency &Each : Graph[I].Needs)
      if (Each.On == Span.First && Each.For == Dependency::Control)
        return true;
  return false;
}

class PairExaminer {
public:
  PairExaminer(const FailureGraph &E, const LoosePair &P, const PlaceNamer &N)
      : Graph(E), Pair(P), Place(N), First(E[P.Span.First]),
        Last(E[P.Span.Last]), Machine(definitionOf(E.result().MemoryModel)) {}

  std::string reason() const {
    if (const int I =
            findInside([](const Step &S) { return S.Kind == StepKind::Fence; });
        I != Step::None)
      return "the " +
             (Graph[I].Call.empty() ? nameOfFence(Graph[I])
                                    : nounOf(Graph[I])) +
             " at " + Place(I) + " does not order " +
             (Pair.FirstWrites ? "a store" : "a load") + " before " +
             (Pair.LastWrites ? "a store" : "a load");
    return Pair.FirstWrites ? reasonAfterWrite() : reasonAfterRead();
  }

  /// Wanted is the order that suits the hand-over best.
  Order orderOnAccess(Order Wanted) const {
    const Action Earlier = actionOnMachine(First);
    const Action Later = actionOnMachine(Last);
    const bool CanAcquire =
        takesOrder(First) && !Pair.FirstWrites &&
        holds(withOrder(Earlier, Order::Acquire), NoFence, Later);
    const bool CanRelease =
        takesOrder(Last) && Pair.LastWrites &&
        holds(Earlier, NoFence, withOrder(Later, Order::Release));
    if (CanAcquire && CanRelease)
      return Wanted;
    if (CanAcquire || CanRelease)
      return CanAcquire ? Order::Acquire : Order::Release;
    return takesOrder(First) && takesOrder(Last) &&
                   holds(withOrder(Earlier, Order::SeqCst), NoFence,
                         withOrder(Later, Order::SeqCst))
               ? Order::SeqCst
               : Order::Plain;
  }

  /// Of fences that cost the same, takes Wanted, or else the weakest.
  Order cheapestFence(Order Wanted) const {
    const auto Rank = [&](Order O) {
      const Action Fence{Action::Fence, O};
      return std::tuple(
          !holds(actionOnMachine(First), Fence, actionOnMachine(Last)),
          model::priceOf(Machine.InstructionOf(Fence)), O != Wanted, O);
    };
    return std::ranges::min({Order::Acquire, Order::Release, Order::SeqCst}, {},
                            Rank);
  }

private:
  static constexpr Action NoFence{Action::Fence, Order::Relaxed};

  /// Whether the model would keep the pair in order if its thread had just
  /// these three steps. A fence counts for what its order promises, no more.
  bool holds(Action Earlier, Action Between, Action Later) const {
    model::EventList Events{{Earlier}, {Between}, {Later}};
    if (Between.Kind == Action::Fence)
      Events[1].Trusted = model::promiseOf(Between.Ordering);
    const model::OrderedBefore Before(Machine, Events);
    return Before.leads(Before.nodeOf(0, Pair.FirstWrites),
                        Before.nodeOf(2, Pair.LastWrites));
  }

  /// The last step strictly inside the pair that passes Test, or None.
  template <typename Predicate> int findInside(Predicate Test) const {
    const std::vector<int> &Steps = Graph.threads()[First.Thread];
    for (auto I = std::ranges::lower_bound(Steps, Pair.Span.Last);
         *--I != Pair.Span.First;)
      if (Test(Graph[*I]))
        return *I;
    return Step::None;
  }

  std::string onMachine() const { return std::string(" on ") + Machine.Name; }

  std::string reasonAfterRead() const {
    if (Last.Kind == StepKind::Free)
      return "no branch on the loaded value comes before the free";
    if (Pair.LastWrites)
      return "nothing that it stores depends on the load, and no branch on "
             "the loaded value comes before it";
    if (std::ranges::any_of(Last.Needs, [&](const Dependency &Each) {
          return Each.On == Pair.Span.First && Each.Picks &&
                 Each.For != Dependency::Control;
        }))
      return "the loaded value only picks between others, as in a select, and "
             "that does not order a load";
    if (branchesWithin(Graph, Pair.Span))
      return "a branch does not order a load";
    if (acquires(Last.Ordering))
      return "an acquire holds back only what comes after it";
    return "its address does not depend on the earlier load";
  }

  /// Update is one of the pair, or stands inside it.
  std::string updateIsNoFence(int Update) const {
    const Step &S = Graph[Update];
    if (!S.Call.empty())
      return "a call of " + S.Call + " is no full fence" + onMachine();
    const std::string Subject =
        Update == Pair.Span.First || Update == Pair.Span.Last
            ? ""
            : "the " + nounOf(S) + " at " + Place(Update) +
                  " does not help, as ";
    if (S.Ordering == Order::SeqCst && !S.FailedExchange)
      return Subject + "an update is no fence" + onMachine() +
             ", even at seq_cst";
    return Subject + (S.FailedExchange ? "a failed exchange" : "an update") +
           " of " + spellingOf(S.Ordering) + " order is no fence" + onMachine();
  }

  std::string reasonAfterWrite() const {
    const auto IsUpdate = [](const Step &S) {
      return S.Kind == StepKind::Update || S.FailedExchange ||
             (isAccess(S) && S.Scheduled && !S.Call.empty());
    };
    if (!Pair.LastWrites && releases(First.Ordering) &&
        acquires(Last.Ordering) && Last.Ordering != Order::SeqCst &&
        !IsUpdate(Last) && !IsUpdate(First))
      return Machine.InstructionOf(actionOf(Last)).PassesReleases
                 ? "an acquire load (ldapr) may pass a release store"
                 : "an acquire load may pass a release store";
    if (IsUpdate(First) && (!Pair.LastWrites || acquires(First.Ordering)))
      return updateIsNoFence(Pair.Span.First);
    if (const int I = findInside([&](const Step &S) {
          return IsUpdate(S) &&
                 (!Pair.LastWrites || S.Ordering > Order::Relaxed);
        });
        I != Step::None)
      return updateIsNoFence(I);
    if (IsUpdate(Last) && (!Pair.LastWrites || acquires(Last.Ordering)))
      return updateIsNoFence(Pair.Span.Last);
    if (const int I = findInside([&](const Step &S) {
          return S.Scheduled && S.Source == Pair.Span.First;
        });
        I != Step::None)
      return "the load at " + Place(I) +
             " can read the store before any other thread sees it";
    if (First.Ordering == Order::SeqCst)
      return "a seq_cst store is no fence" + onMachine() +
             ", and holds back only a seq_cst load or a release";
    if (releases(First.Ordering))
      return "a release orders only what comes before it";
    if (!Pair.LastWrites && acquires(Last.Ordering))
      return Last.Ordering == Order::SeqCst
                 ? "a seq_cst load does not wait for a store that is no release"
                 : "an acquire holds back only what comes after it";
    if (Last.Kind == StepKind::Free)
      return "a free does not wait for an earlier store";
    return Pair.LastWrites
               ? "stores to different variables take effect in any order"
               : "a load does not wait for a store to another variable";
  }

  const FailureGraph &Graph;
  const LoosePair &Pair;
  const PlaceNamer &Place;
  const Step &First;
  const Step &Last;
  const ModelDefinition &Machine;
};

} // namespace

std::vector<LoosePair> loosePairsOf(const FailureGraph &Graph,
                                    const std::vector<Segment> &Path,
                                    bool IsCycle, const PlaceNamer &Place) {
  const model::OrderedBefore Before = orderedBeforeOf(Graph);
  std::vector<LoosePair> Pairs;
  for (size_t K = 0; K < Path.size(); ++K) {
    const Segment &S = Path[K];
    const Segment &Previous = Path[(K + Path.size() - 1) % Path.size()];
    const Step &First = Graph[S.First];
    const Step &Last = Graph[S.Last];
    const Relation Entry =
        IsCycle || K > 0 ? Previous.Exit : Relation::ProgramOrder;
    // Coherence orders one thread's accesses to one cell.
    if (S.First == S.Last || Entry == Relation::ThreadOrder ||
        S.Exit == Relation::ThreadOrder ||
        (isAccess(Last) && First.Cell == Last.Cell && First.Size == Last.Size))
      continue;
    LoosePair Pair{.Span = S,
                   .FirstWrites =
                       isWrite(First) && Entry != Relation::ReadsFrom,
                   .LastWrites = Last.Kind != StepKind::Load};
    if (Before.leads(Before.nodeOf(S.First, Pair.FirstWrites),
                     Before.nodeOf(S.Last, Pair.LastWrites)))
      continue;

    // A release belongs on a write that another thread reads, above all if that
    // thread acquires it.
    const bool Publishes =
        S.Exit == Relation::ReadsFrom &&
        (Entry != Relation::ReadsFrom ||
         Graph[Path[(K + 1) % Path.size()].First].Ordered.Acquires ||
         !Graph[Previous.Last].Ordered.Releases);
    const PairExaminer Study(Graph, Pair, Place);
    Pair.Reason = Study.reason();
    const Order Wanted = Publishes ? Order::Release : Order::Acquire;
    Pair.OnAccess = Study.orderOnAccess(Wanted);
    Pair.Fence = Study.cheapestFence(Wanted);
    Pairs.push_back(std::move(Pair));
  }
  return Pairs;
}

} // namespace fencepost::report
