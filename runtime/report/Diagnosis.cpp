// Says why an execution failed, and what would have kept it from failing.
//
// An execution needs a reordering exactly if it has a cycle in program order,
// reads-from, coherence and from-read (Shasha and Snir, 1988). A model allows
// the cycle because it does not keep some of its program-order segments in
// order, and those are the findings. A race needs no cycle: its findings are
// the gaps in a path along which one access could have happened before the
// other.

#include "report/Diagnosis.h"

#include "report/Sources.h"
#include "report/Wording.h"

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
      F.Passed =
          F.Kind != FindingKind::NotAtomic && isPassed({F.First, F.Second});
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
    if (isRace()) {
      const int A = Graph.culprits()[0];
      const int B = Graph.culprits()[1];
      const bool Volatile = Graph[A].Volatile || Graph[B].Volatile;
      // A use after free is wrong however well it is ordered.
      if (Graph[A].Kind != StepKind::Free)
        addGaps(withoutSingles(findSynchronisation(Graph, A, B), true));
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

  /// How to keep Span in order, by making its last step a release or its first
  /// an acquire, as Wanted says.
  std::string strengthen(const Segment &Span, Order Wanted) const {
    const bool Release = Wanted == Order::Release;
    const int I = Release ? Span.Last : Span.First;
    const Step &S = Graph[I];
    // The acquiring line may be a condition, and the fence then belongs on the
    // branch that leads to the end of Span.
    const std::string Branch =
        Release || sameLine(S.Where, Graph[Span.Last].Where)
            ? ""
            : ", on the way to " + place(Span.Last);
    const std::string Fence =
        Release ? "a release fence before " : "an acquire fence after ";
    if (S.Ordering == Order::Plain || S.Volatile || !S.Call.empty())
      return "Put " + Fence + place(I) + Branch + ".";
    std::string Name = Release ? "release" : "acquire";
    if (S.Kind == StepKind::Update && S.Ordering != Order::Relaxed)
      Name = "acq_rel";
    return "Give the " +
           std::string(S.FailedExchange ? "failure of the exchange"
                       : isWrite(S)     ? (isRead(S) ? "update" : "store")
                                        : "load") +
           " at " + place(I) + " " + Name + " order, or put " + Fence + "it.";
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
                  "is, use --model=tso or --volatile=relaxed."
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

  /// Finds a cycle and blames segments of it. Returns whether there is a cycle.
  bool addReorderings() {
    Answer.Cycle = findCycle(Graph, Plan);
    if (Answer.Cycle.empty())
      return false;
    Answer.Reason = Cause::Reordering;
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
    for (const int I : Graph.steps())
      if (Graph[I].Spurious)
        return (Graph[I].Call.empty()
                    ? " The exchange at " + place(I) + " fails"
                    : " The " + noun(I) + " returns") +
               " spuriously, as it may.";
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
