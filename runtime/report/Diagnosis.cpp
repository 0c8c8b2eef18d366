// Says why an execution failed, and what would have kept it from failing.
//
// An execution needs a reordering exactly if it has a cycle in program order,
// reads-from, coherence and from-read (Shasha and Snir, 1988). A model allows
// the cycle because it does not keep some of its program-order segments in
// order, and those are the findings. A race needs no cycle: its findings are
// the gaps in a path along which one access could have happened before the
// other.

#include "report/Diagnosis.h"

#include "report/Passing.h"
#include "report/Sources.h"
#include "report/Wording.h"
#include "trace/Names.h"

#include <algorithm>
#include <functional>

namespace fencepost::report {
namespace {

bool isSingle(const Segment &S) { return S.First == S.Last; }

/// Whether a link between two threads is one that a porf prefix follows.
bool isPorf(Relation R) {
  return R == Relation::ReadsFrom || R == Relation::ThreadOrder;
}

/// Folds each segment of one step into the link that passes through it, as an
/// update continues a release sequence. The ends of a path that is Open stay.
std::vector<Segment> withoutSingles(std::vector<Segment> Path, bool Open) {
  if (!Open)
    std::ranges::rotate(Path, std::ranges::find_if_not(Path, isSingle));
  std::vector<Segment> Kept;
  for (const Segment &S : Path) {
    if (Kept.empty() || !isSingle(S) || (Open && &S == &Path.back()))
      Kept.push_back(S);
    else if (!isPorf(S.Exit))
      Kept.back().Exit = S.Exit;
  }
  return Kept;
}

/// Adds to a gap between two critical sections why a machine that runs steps
/// out of order does not close it.
void explainGap(Finding &Gap) {
  Gap.Reason = Gap.Kind == FindingKind::Release
                   ? "a store does not wait for the stores before it"
                   : "a branch does not order a load";
  Gap.SecondWrites = Gap.Kind == FindingKind::Release;
  Gap.Text.insert(Gap.Text.size() - 1, ": " + Gap.Reason);
}

class Examiner {
public:
  Examiner(const FailureGraph &E, const Schedule &S, bool SingleFile)
      : Graph(E), Plan(S), MemoryModel(E.result().MemoryModel),
        OneFile(SingleFile) {}

  Diagnosis run(std::optional<bool> FailsUnderSc) && {
    if (reorders(MemoryModel))
      examine(FailsUnderSc);
    if (!reorders(MemoryModel) || FailsUnderSc.value_or(false))
      Answer.Reason = Cause::Algorithm;
    Answer.Summary = summary(FailsUnderSc) + spuriousEvent();
    std::set<std::string> Given;
    for (Finding &F : Answer.Findings) {
      F.Repeats = !Given.insert(F.Advice).second;
      F.Passed = isOutOfOrder() ? takesEffectEarly(F)
                                : F.Kind != FindingKind::NotAtomic &&
                                      isPassed({F.First, F.Second});
    }
    return std::move(Answer);
  }

private:
  std::string place(int I) const {
    const Location &Where = Graph[I].Where;
    if (Where.Line == 0)
      return "an unknown line";
    return OneFile ? "line " + std::to_string(Where.Line) : placeOf(Where);
  }
  std::string noun(int I) const { return nounOf(Graph[I]) + " at " + place(I); }
  std::string owner(int I) const { return threadName(Graph[I].Thread) + "'s "; }

  bool hasBuffers() const { return definitionOf(MemoryModel).HasStoreBuffers; }

  bool isOutOfOrder() const { return runsOutOfOrder(MemoryModel); }

  bool isInterleaving() const {
    return std::ranges::find(Plan.Delayed, true) == Plan.Delayed.end();
  }

  /// Whether the failure is that two threads' steps are not ordered.
  bool isRace() const {
    const std::vector<int> &Culprits = Graph.culprits();
    const FailureKind Kind = Graph.result().Kind;
    return Culprits.size() == 2 && !Graph.bothInside() &&
           Graph[Culprits[0]].Thread != Graph[Culprits[1]].Thread &&
           (Kind == FailureKind::DataRace ||
            Kind == FailureKind::MutualExclusion ||
            (Kind == FailureKind::MemoryError && racesAreErrors(MemoryModel)));
  }

  void examine(std::optional<bool> FailsUnderSc) {
    const bool DataRace = Graph.result().Kind == FailureKind::DataRace;
    if (const auto Pair = Graph.accessAndFree(); Pair && isOutOfOrder()) {
      addLoosePairs(findSynchronisation(Graph, Pair->first, Pair->second),
                    false);
      if (!Answer.Findings.empty())
        Answer.Reason = Cause::MissingSynchronisation;
    } else if (isRace()) {
      const int A = Graph.culprits()[0];
      const int B = Graph.culprits()[1];
      const bool Volatile = Graph[A].Volatile || Graph[B].Volatile;
      // A use after free is wrong however well it is ordered.
      if (Graph[A].Kind != StepKind::Free)
        addGaps(withoutSingles(findSynchronisation(Graph, A, B), true));
      if (isOutOfOrder())
        std::ranges::for_each(Answer.Findings, explainGap);
      if (!Answer.Findings.empty()) {
        Answer.Reason = Cause::MissingSynchronisation;
        return;
      }
      if (DataRace && (Volatile || !addReorderings())) {
        const bool Protocol = Volatile || FailsUnderSc == false;
        Answer.Reason = Protocol ? Cause::NotAtomic : Cause::Algorithm;
        if (Protocol || !FailsUnderSc)
          addNotAtomic(A, B, Volatile);
        return;
      }
    }
    if (Answer.Findings.empty() && !addReorderings() && isInterleaving() &&
        FailsUnderSc != false)
      Answer.Reason = Cause::Algorithm;
  }

  /// Whether a step strictly inside S passes Test.
  template <typename Predicate>
  bool anyInside(const Segment &S, Predicate Test) const {
    const std::vector<int> &Steps = Graph.threads()[Graph[S.First].Thread];
    for (auto I = std::ranges::upper_bound(Steps, S.First);
         I != Steps.end() && *I < S.Last; ++I)
      if (Test(Graph[*I]))
        return true;
    return false;
  }

  bool hasFence(const Segment &S, bool (*Suffices)(const Step &)) const {
    return anyInside(S, [&](const Step &F) {
      return F.Kind == StepKind::Fence && Suffices(F);
    });
  }

  bool isDrained(const Segment &S) const {
    return Graph[S.Last].Drains || anyInside(S, std::mem_fn(&Step::Drains));
  }

  /// Whether the start of S is in the release view of the write that ends S.
  bool isReleased(const Segment &S) const {
    return Graph[S.Last].Ordered.Releases || (hasBuffers() && isDrained(S)) ||
           hasFence(S, [](const Step &F) { return F.Ordered.Releases; });
  }

  /// Whether the end of S is ordered after the release view of the write that
  /// the start of S reads.
  bool isAcquired(const Segment &S) const {
    return Graph[S.First].Ordered.Acquires ||
           hasFence(S, [](const Step &F) { return F.Ordered.Acquires; });
  }

  /// A release fence before the last step of Span, or an acquire fence after
  /// its first.
  std::string oneWayFence(const Segment &Span, Order Wanted) const {
    if (Wanted == Order::Release)
      return "a release fence before " + place(Span.Last);
    // The acquiring line may be a condition, and the fence then belongs on the
    // branch that leads to the end of Span.
    return "an acquire fence after " + place(Span.First) +
           (sameLine(Graph[Span.First].Where, Graph[Span.Last].Where)
                ? ""
                : ", on the way to " + place(Span.Last));
  }

  /// Advises to make step I a release or an acquire.
  std::string giveOrder(int I, Order Wanted) const {
    const Step &S = Graph[I];
    if (S.Kind == StepKind::Update && S.Ordering != Order::Relaxed)
      Wanted = Order::AcqRel;
    return "Give the " +
           std::string(S.FailedExchange ? "failure of the exchange"
                       : isWrite(S)     ? (isRead(S) ? "update" : "store")
                                        : "load") +
           " at " + place(I) + " " + spellingOf(Wanted) + " order";
  }

  /// How to keep Span in order, by making its last step a release or its first
  /// an acquire, as Wanted says.
  std::string strengthen(const Segment &Span, Order Wanted) const {
    const bool Release = Wanted == Order::Release;
    const int I = Release ? Span.Last : Span.First;
    const Step &S = Graph[I];
    if (S.Ordering == Order::Plain || S.Volatile || !S.Call.empty())
      return "Put " + oneWayFence(Span, Wanted) + ".";
    return giveOrder(I, Wanted) + ", or put " +
           (Release ? "a release fence before it."
                    : "an acquire fence after it.");
  }

  void add(FindingKind Kind, const Segment &S, std::string Text,
           std::string Advice) {
    Answer.Findings.push_back({Kind, S.First, S.Last,
                               capitalised(std::move(Text)),
                               std::move(Advice)});
  }

  /// Blames each reads-from on Path that lacks a release before it or an
  /// acquire after it.
  void addGaps(const std::vector<Segment> &Path) {
    for (size_t K = 0; K + 1 < Path.size(); ++K) {
      const Segment &From = Path[K];
      const Segment &To = Path[K + 1];
      if (From.Exit != Relation::ReadsFrom)
        continue;
      if (!isReleased(From))
        add(FindingKind::Release, From,
            owner(From.Last) + noun(From.Last) + " is not a release, so " +
                threadName(Graph[To.First].Thread) +
                " can see it without being ordered after " +
                (isSingle(From) ? "it" : "the " + noun(From.First)) + ".",
            strengthen(From, Order::Release));
      if (!isAcquired(To))
        add(FindingKind::Acquire, To,
            owner(To.First) + noun(To.First) + " is not an acquire, so its " +
                noun(To.Last) + " is not ordered after what " +
                threadName(Graph[From.Last].Thread) + " did.",
            strengthen(To, Order::Acquire));
    }
  }

  void addNotAtomic(int A, int B, bool Volatile) {
    const std::string &Name = Graph[Graph[A].Variable.empty() ? B : A].Variable;
    add(FindingKind::NotAtomic, {A, B},
        "nothing orders " + owner(A) + noun(A) + " and " + owner(B) + noun(B) +
            (Volatile ? ", and volatile does not make them atomic." : "."),
        Volatile
            ? "Make " + Name +
                  " atomic. To see what the hardware does with it as it "
                  "is, use --model=" +
                  nameOf(ownMachine()) + " or --volatile=relaxed."
            : "If threads signal through " + Name +
                  ", make it atomic; otherwise hold one lock around both.");
  }

  /// When step I takes effect for every thread.
  ptrdiff_t timeOf(int I) const {
    return std::ranges::find_if(Plan.Moves,
                                [&](const Move &M) {
                                  return M.StepIndex == I &&
                                         M.Lands == Plan.Delayed[I];
                                }) -
           Plan.Moves.begin();
  }

  /// Whether the schedule has the last step of S take effect before the first.
  bool isPassed(const Segment &S) const {
    return timeOf(S.First) > timeOf(S.Last);
  }

  /// Advises a seq_cst fence within S. It goes after the last store of S, where
  /// it keeps the earlier stores in order too.
  std::string fullFence(const Segment &S) const {
    int Store = S.First;
    for (const int I : Graph.threads()[Graph[S.First].Thread])
      if (I > S.First && I < S.Last && isWrite(Graph[I]) && Graph[I].Scheduled)
        Store = I;
    const Location &From = Graph[Store].Where;
    const Location &To = Graph[S.Last].Where;
    std::string Spot = "just before " + place(S.Last);
    if (sameLine(From, To))
      Spot = "within " + place(S.Last);
    // Going back to a loop's condition does not pass the line before the loop.
    else if (From.Function == To.Function && From.File == To.File &&
             From.Line > To.Line)
      Spot = "just after " + place(Store);
    return "Put a seq_cst fence between them, " + Spot + ".";
  }

  /// Blames S if it starts with a buffered store that its last step can pass.
  void addBuffered(const Segment &S) {
    const Step &First = Graph[S.First];
    const Step &Last = Graph[S.Last];
    if (!First.Ordered.Buffered || !isAccess(Last) ||
        (isRead(Last) ? isDrained(S) : isReleased(S)))
      return;
    std::string Text = owner(S.First) + noun(S.First) +
                       " can be overtaken by its " + noun(S.Last) + ".";
    if (isPassed(S))
      Text = "the " + noun(S.First) + " was still in " + owner(S.First) +
             "buffer when " +
             (isRead(Last)
                  ? "it loaded " + Last.Variable + " at " + place(S.Last) + "."
                  : "its later " + noun(S.Last) + " reached memory.");
    add(FindingKind::Reordered, S, std::move(Text),
        isRead(Last) ? fullFence(S) : strengthen(S, Order::Release));
  }

  /// Blames the segments of a cycle that lack seq_cst order. Nothing weaker
  /// forbids a cycle in which several links are not reads-from.
  void addUnfenced(const std::vector<Segment> &Segments) {
    const auto IsSeqCst = [](const Step &S) {
      return S.Ordering == Order::SeqCst;
    };
    for (const bool TrustAccesses : {true, false}) {
      for (const Segment &S : Segments) {
        if (hasFence(S, IsSeqCst) ||
            (TrustAccesses && IsSeqCst(Graph[S.First]) &&
             IsSeqCst(Graph[S.Last])))
          continue;
        add(FindingKind::Reordered, S,
            owner(S.First) + noun(S.First) + " can take effect after its " +
                noun(S.Last) + "; release and acquire do not prevent that.",
            fullFence(S));
      }
      if (!Answer.Findings.empty())
        return;
    }
  }

  /// Whether the schedule has the second step of F take effect before the
  /// first.
  bool takesEffectEarly(const Finding &F) const {
    const auto TimeOf = [&](int I, bool Write) {
      return std::ranges::find_if(Plan.Moves, [&](const Move &M) {
        return M.StepIndex == I && !(Write && M.ReadsOnly);
      });
    };
    return TimeOf(F.Second, F.SecondWrites) < TimeOf(F.First, F.FirstWrites);
  }

  std::string adviceOn(const LoosePair &Pair) const {
    const Segment &S = Pair.Span;
    if (Pair.Fence == Order::SeqCst) {
      std::string Advice = fullFence(S);
      if (Pair.OnAccess == Order::SeqCst)
        Advice.insert(Advice.size() - 1, ", or make both accesses seq_cst");
      return Advice;
    }
    if (Pair.OnAccess == Pair.Fence)
      return strengthen(S, Pair.Fence);
    if (Pair.OnAccess != Order::Acquire && Pair.OnAccess != Order::Release)
      return "Put " + oneWayFence(S, Pair.Fence) + ".";
    return giveOrder(Pair.OnAccess == Order::Release ? S.Last : S.First,
                     Pair.OnAccess) +
           ", or put " + oneWayFence(S, Pair.Fence) + ".";
  }

  /// Blames the segments that a machine which runs steps out of order does not
  /// keep in order, first those that the schedule has out of order.
  void addLoosePairs(const std::vector<Segment> &Path, bool IsCycle) {
    for (const LoosePair &Pair :
         loosePairsOf(Graph, Path, IsCycle, [&](int I) { return place(I); })) {
      const auto [First, Last, Exit] = Pair.Span;
      Finding F{.Kind = FindingKind::Reordered,
                .First = First,
                .Second = Last,
                .Advice = adviceOn(Pair),
                .Reason = Pair.Reason,
                .FirstWrites = Pair.FirstWrites,
                .SecondWrites = Pair.LastWrites,
                .MendsFirst = (Pair.OnAccess == Order::Plain
                                   ? Pair.Fence
                                   : Pair.OnAccess) == Order::Acquire};
      F.Passed = takesEffectEarly(F);
      const bool IsHalf =
          Pair.FirstWrites && Graph[First].Kind == StepKind::Update;
      F.Text =
          capitalised(owner(Last)) + noun(Last) +
          (F.Passed ? " took effect before " : " can take effect before ") +
          (IsHalf ? "the write of its " : "its ") + noun(First) + ": " +
          Pair.Reason + ".";
      Answer.Findings.push_back(std::move(F));
    }
    std::ranges::sort(Answer.Findings, {}, [&](const Finding &F) {
      return std::tuple(!F.Passed, Graph[F.First].Thread, F.First);
    });
  }

  /// Finds a cycle and blames segments of it. Returns whether there is a cycle.
  bool addReorderings() {
    Answer.Cycle = findCycle(Graph, Plan);
    if (Answer.Cycle.empty())
      return false;
    Answer.Reason = Cause::Reordering;
    if (isOutOfOrder()) {
      addLoosePairs(Answer.Cycle, true);
      return true;
    }
    std::vector<Segment> Segments = withoutSingles(Answer.Cycle, false);
    const auto IsGap = [](const Segment &S) { return !isPorf(S.Exit); };
    if (!hasBuffers() && std::ranges::count_if(Segments, IsGap) == 1) {
      std::ranges::rotate(Segments, std::ranges::find_if(Segments, IsGap) + 1);
      addGaps(Segments);
      return true;
    }
    // Coherence orders one thread's accesses to one cell.
    std::erase_if(Segments, [&](const Segment &S) {
      return Graph[S.First].Cell == Graph[S.Last].Cell &&
             Graph[S.First].Size == Graph[S.Last].Size;
    });
    std::ranges::sort(Segments, {}, [&](const Segment &S) {
      return std::pair(!isPassed(S), Graph[S.First].Thread);
    });
    if (!hasBuffers())
      addUnfenced(Segments);
    else
      for (const Segment &S : Segments)
        addBuffered(S);
    return true;
  }

  std::string summary(std::optional<bool> FailsUnderSc) const {
    const std::string UnderSc =
        FailsUnderSc == false ? "Nothing fails under sc. " : "";
    switch (Answer.Reason) {
    case Cause::Algorithm:
      if (!reorders(MemoryModel) ||
          (isInterleaving() && Answer.Findings.empty()))
        return "This needs no reordering: the algorithm is wrong, and no fence "
               "will help.";
      if (!FailsUnderSc)
        return "This race needs no reordering, and no fence will help.";
      return "The program fails under sc too, where nothing is reordered: the "
             "algorithm is wrong, and no fence will make it right.";
    case Cause::Reordering:
      return UnderSc + "This failure needs a reordering.";
    case Cause::MissingSynchronisation:
      return UnderSc +
             "A hand-over between threads lacks a release or an acquire.";
    case Cause::NotAtomic:
      return UnderSc + "The threads share a variable that is not atomic, and "
                       "no fence will mend that.";
    case Cause::Unknown:
      break;
    }
    return UnderSc + "No single pair of accesses was found to blame.";
  }

  std::string spuriousEvent() const {
    for (const int I : Graph.steps()) {
      if (!Graph[I].Spurious)
        continue;
      if (Graph[I].Call == "ldxp")
        return " The ldxp at " + place(I) +
               " reads its halves apart, as it may unless its store succeeds.";
      return (Graph[I].Call.empty() ? " The exchange at " + place(I) + " fails"
                                    : " The " + noun(I) + " returns") +
             " spuriously, as it may.";
    }
    return {};
  }

  const FailureGraph &Graph;
  const Schedule &Plan;
  Model MemoryModel;
  bool OneFile;
  Diagnosis Answer;
};

} // namespace

Diagnosis diagnose(const FailureGraph &E, const Schedule &S,
                   std::optional<bool> FailsUnderSc, bool OneFile) {
  return Examiner(E, S, OneFile).run(FailsUnderSc);
}

} // namespace fencepost::report
