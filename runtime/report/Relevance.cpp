// Decides which steps of an execution a reader needs to see.

#include "report/Relevance.h"

#include "report/Sources.h"

#include <algorithm>
#include <map>
#include <ranges>
#include <utility>

namespace fencepost::report {
namespace {

/// How a cell is used once threads exist.
struct Usage {
  std::set<unsigned> Threads;
  /// Some step reads the value that the set-up left in it.
  bool ReadFirst = false;
  bool Blamed = false; ///< The failure is about it.
};

class Selector {
public:
  explicit Selector(const FailureGraph &E) : Graph(E), Shown(E.size()) {
    const auto &Steps = E.trace().Steps;
    const auto Create = std::ranges::find(Steps, StepKind::Create, &Step::Kind);
    if (Create != Steps.end())
      SetUpEnd = static_cast<int>(Create - Steps.begin());
    for (int I = SetUpEnd; I < E.size(); ++I) {
      if (!isAccess(E[I]))
        continue;
      usageOf(I).Threads.insert(E[I].Thread);
      usageOf(I).ReadFirst |= isRead(E[I]) && E[I].Source < SetUpEnd;
    }
  }

  std::vector<bool> run() {
    for (const int Culprit : Graph.culprits())
      blame(Culprit);
    for (const int I : Graph.steps())
      if (I >= SetUpEnd && matters(I))
        Shown[I] = true;
    for (const std::vector<int> &Thread : Graph.threads())
      hideRepeats(Thread);
    hideWaitingJoiners();
    if (!Graph.isStuck() && !Graph.runsOn())
      hideAftermath();
    showPlainSources();
    for (const std::vector<int> &Thread : Graph.threads())
      if (anyShown(Thread))
        showLifeEvents(Thread);
    return std::move(Shown);
  }

private:
  Usage &usageOf(int I) { return Cells[Graph.cellOf(I)]; }

  bool anyShown(const std::vector<int> &Steps) const {
    return std::ranges::any_of(Steps, [&](int I) { return Shown[I]; });
  }

  /// Shows a culprit. For a failure or a spinning thread, also shows the reads
  /// that its line made last.
  void blame(int Culprit) {
    const Step &C = Graph[Culprit];
    Shown[Culprit] = true;
    usageOf(Culprit).Blamed = true;
    if (C.Kind != StepKind::Failure && C.Kind != StepKind::Blocked)
      return;
    constexpr int MostReads = 4;
    int Reads = 0;
    for (const int I : Graph.threads()[C.Thread] | std::views::reverse) {
      const Step &S = Graph[I];
      if (I >= Culprit)
        continue;
      if (!C.Call.empty() && C.Kind == StepKind::Blocked)
        break;
      if (!sameLine(S.Where, C.Where) || !isRead(S) || ++Reads > MostReads)
        break;
      Shown[I] = true;
      usageOf(I).Blamed = true;
    }
  }

  bool accessMatters(int I) {
    const Step &S = Graph[I];
    const Usage &Use = usageOf(I);
    const bool Shared = Use.Threads.size() > 1;
    if (!S.Scheduled)
      return Use.Blamed && Shared;
    // A lock or flag that no other thread has touched yet is still part of the
    // protocol.
    return Shared || Use.ReadFirst || Use.Blamed || S.Spurious ||
           Graph.inCycle(I);
  }

  bool matters(int I) {
    const Step &S = Graph[I];
    switch (S.Kind) {
    case StepKind::Load:
    case StepKind::Store:
    case StepKind::Update:
      return accessMatters(I);
    case StepKind::Free:
      return Graph.result().Kind == FailureKind::MemoryError && freesBlamed(S);
    case StepKind::Noncritical:
      return Graph.inCycle(I) || Graph.trace().Starving == S.Thread ||
             I == Graph.threads()[S.Thread].back();
    case StepKind::Create:
    case StepKind::Join:
    case StepKind::Finish:
    case StepKind::Doorway:
      return false;
    default:
      return true;
    }
  }

  bool freesBlamed(const Step &Free) const {
    return std::ranges::any_of(Graph.culprits(), [&](int I) {
      const Address Cell = Graph[I].Cell;
      return Cell == Address::Null || Cell == Free.Cell ||
             (Free.Cell < Cell && Cell < Free.Cell + Free.Size);
    });
  }

  bool changesNothing(int I) const {
    const Step &S = Graph[I];
    return S.Kind == StepKind::Load || S.Kind == StepKind::Fence ||
           (S.Kind == StepKind::Update && S.Read == S.Written);
  }

  bool repeats(int Earlier, int Later) const {
    const Step &A = Graph[Earlier];
    const Step &B = Graph[Later];
    return A.Kind == B.Kind && A.Cell == B.Cell && A.Read == B.Read &&
           sameLine(A.Where, B.Where) &&
           Graph.inCycle(Earlier) == Graph.inCycle(Later);
  }

  /// Of the rounds of a loop that change nothing and see the same values, shows
  /// only the last.
  void hideRepeats(const std::vector<int> &Thread) {
    constexpr size_t LongestRound = 32;
    std::vector<int> Idle; // The shown steps since the last change.
    for (const int I : Thread) {
      if (!Shown[I])
        continue;
      if (!changesNothing(I) || Graph.isCulprit(I)) {
        Idle.clear();
        continue;
      }
      Idle.push_back(I);
      const size_t Longest = std::min(Idle.size() / 2, LongestRound);
      for (ptrdiff_t N = 1; std::cmp_less_equal(N, Longest); ++N) {
        const auto Last = Idle.end() - N;
        if (!std::equal(Last - N, Last, Last,
                        [&](int A, int B) { return repeats(A, B); }))
          continue;
        std::for_each(Last - N, Last, [&](int Old) { Shown[Old] = false; });
        Idle.erase(Last - N, Last);
        break;
      }
    }
  }

  /// Hides what a thread does after its last step that the failure draws on,
  /// such as a final unlock, which is kept only because the thread is joined.
  void hideAftermath() {
    std::vector<bool> Used(Graph.size());
    const auto LeadsToUsed = [&](const Edge &Out) {
      return Used[Out.To] && (Out.Kind == Relation::ProgramOrder ||
                              Out.Kind == Relation::ReadsFrom);
    };
    // With load buffering, reads-from may lead back in the trace.
    for (std::vector<bool> Before; std::exchange(Before, Used) != Used;)
      for (const int I : Graph.steps() | std::views::reverse)
        Used[I] = Graph.isCulprit(I) ||
                  (isAccess(Graph[I]) && usageOf(I).Blamed) ||
                  std::ranges::any_of(Graph.edgesFrom(I), LeadsToUsed);
    // A thread that has no step which the failure draws on may matter through
    // its result.
    for (const std::vector<int> &Thread : Graph.threads())
      if (!Thread.empty() && Used[Thread.front()])
        for (const int I : Thread)
          Shown[I] = Shown[I] && Used[I];
  }

  /// A hidden plain store can be shown as a variable's initial value only if no
  /// earlier row uses that variable. Shows every other plain store that a row
  /// reads from.
  void showPlainSources() {
    std::map<Address, int> FirstUse; // By byte.
    for (const int I : Graph.steps()) {
      const Step &S = Graph[I];
      if (!Shown[I] || !isAccess(S) || !S.Call.empty())
        continue;
      // No read is wider, and a plain range may be huge.
      constexpr size_t WidestRead = 16;
      int Earliest = I;
      for (size_t Byte = 0; Byte < std::min(S.Size, WidestRead); ++Byte)
        Earliest = std::min(
            Earliest, FirstUse.try_emplace(S.Cell + Byte, I).first->second);
      if (S.Source > Earliest && !Graph[S.Source].Scheduled)
        Shown[S.Source] = true;
    }
  }

  /// A thread that only waits to join stuck threads is no part of a deadlock.
  void hideWaitingJoiners() {
    const auto Joins = [&](int I) {
      return Graph[I].Kind == StepKind::Blocked &&
             Graph[I].Call.find("join") != std::string::npos;
    };
    if (!Graph.isEndless() && std::ranges::all_of(Graph.culprits(), Joins))
      return;
    for (const int I : Graph.culprits() | std::views::filter(Joins)) {
      Shown[I] = false;
      Shown[I] = anyShown(Graph.threads()[Graph[I].Thread]);
    }
  }

  /// Shows a creation after a shown step, a join before one, and the end of a
  /// thread that others go on waiting for.
  void showLifeEvents(const std::vector<int> &Thread) {
    const auto IsShown = [&](int I) { return bool{Shown[I]}; };
    const int First = *std::ranges::find_if(Thread, IsShown);
    const int Last = *std::find_if(Thread.rbegin(), Thread.rend(), IsShown);

    for (const int I : Thread) {
      const Step &S = Graph[I];
      if (S.Kind == StepKind::Finish)
        Shown[I] = Graph.isStuck();
      else if ((S.Kind == StepKind::Create && I > First) ||
               (S.Kind == StepKind::Join && I < Last))
        Shown[I] = anyShown(Graph.threads()[S.OtherThread]);
    }
  }

  const FailureGraph &Graph;
  std::vector<bool> Shown;
  std::map<Address, Usage> Cells;
  int SetUpEnd = 0;
};

} // namespace

std::vector<bool> relevantSteps(const FailureGraph &E) {
  return Selector(E).run();
}

} // namespace fencepost::report
