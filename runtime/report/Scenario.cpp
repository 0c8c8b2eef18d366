// A failure as the reader sees it: the rows of a table, and a diagnosis.

#include "report/Scenario.h"

#include "report/Judge.h"
#include "report/Relevance.h"
#include "report/Sources.h"
#include "report/Wording.h"
#include "support/Invariant.h"

#include <algorithm>
#include <map>
#include <utility>

namespace fencepost::report {
namespace {

bool showsValues(const Step &S) { return isAccess(S) && S.Call.empty(); }

/// Whether step Later begins a new library call from the line that made step
/// First, as in a loop over several locks, rather than continuing the call of
/// First.
bool startsAgain(const Step &First, const Step &Later) {
  return First.Kind == Later.Kind && First.Ordering == Later.Ordering &&
         First.Read == Later.Read && First.Written == Later.Written &&
         First.Variable != Later.Variable;
}

/// Plays the schedule, and writes a row for each shown move.
class Narrator {
public:
  Narrator(const FailureGraph &E, const Schedule &S, const std::vector<bool> &V,
           Scenario &Into)
      : Graph(E), Plan(S), Shown(V), Story(Into), Landed(E.size()) {}

  void run() {
    Story.RowOf.assign(Graph.size(), Step::None);
    chooseColumns();
    for (const Move &M : Plan.Moves) {
      const int Before = static_cast<int>(Story.Rows.size());
      if (M.InCycle && Story.CycleStart == Step::None)
        Story.CycleStart = Before;
      if (M.Lands && isOutOfOrder())
        endUpdate(M.StepIndex);
      else if (M.Lands)
        land(M.StepIndex);
      else
        make(M.StepIndex, M.ReadsOnly);
    }
    if (isOutOfOrder())
      markEarlyRows();
    if (!Graph.isStuck())
      dropLateFlushes();
  }

private:
  struct CellState {
    int Column = Step::None;
    int Newest = Step::None; ///< The last in coherence of the writes so far.
    bool Seen = false;       ///< Some row has accessed it.
    std::string Displayed;
  };

  bool isOutOfOrder() const {
    return runsOutOfOrder(Graph.result().MemoryModel);
  }

  void chooseColumns() {
    std::map<std::pair<std::string, Address>, const Step *> ByName;
    for (const int I : Graph.steps()) {
      const Step &S = Graph[I];
      // A write to part of a variable would leave its column out of date.
      if (Shown[I] && showsValues(S) && !(S.Read + S.Written).empty() &&
          !Graph.isMixed(I))
        ByName.try_emplace({S.Variable, S.Cell}, &S);
    }
    for (const auto &[Key, S] : ByName) {
      Cells[S->Cell] = {.Column = static_cast<int>(Story.Variables.size())};
      Story.Variables.push_back({S->Variable, S->Initial});
    }
  }

  /// The row of write I. A hidden update that changed nothing has the row of
  /// the write before it.
  int rowOfWrite(int I) const {
    while (I != Step::None && Story.RowOf[I] == Step::None &&
           Graph[I].Kind == StepKind::Update)
      I = Graph[I].Source;
    return I == Step::None ? Step::None : Story.rowOf(I, true);
  }

  /// Whether step I only adds to the last row.
  bool continuesRow(int I) const {
    if (Story.Rows.empty() ||
        std::cmp_equal(Story.CycleStart, Story.Rows.size()))
      return false;
    const Step &S = Graph[I];
    const Row &Last = Story.Rows.back();
    const Step &Before = Graph[Last.StepIndex];
    if (Last.Kind == StepKind::Flush || Last.Buffered ||
        Last.Part != Row::Half::Both || Before.Thread != S.Thread ||
        S.Kind == StepKind::Create)
      return false;
    if (S.Kind == StepKind::Join)
      return Before.Kind == StepKind::Join && S.OtherThread != 0;
    return !S.Call.empty() && Before.Call == S.Call &&
           sameLine(Before.Where, S.Where) && !startsAgain(Before, S);
  }

  Row &rowFor(int I, bool ReadsOnly) {
    const Step &S = Graph[I];
    const std::string Text = phraseOf(S, Graph.result().Kind);
    if (ReadsOnly) {
      Story.Rows.push_back({.StepIndex = I,
                            .Kind = S.Kind,
                            .Text = phraseOfHalf(S, false),
                            .Part = Row::Half::Read});
    } else if (!continuesRow(I)) {
      Story.Rows.push_back({.StepIndex = I, .Kind = S.Kind, .Text = Text});
    } else if (Row &Last = Story.Rows.back(); S.Kind == StepKind::Join) {
      if (Last.Text.starts_with("join thread "))
        Last.Text.insert(Last.Text.rfind(' '), "s");
      Last.Text += ", " + std::to_string(S.OtherThread);
    } else if (Graph.isCulprit(I) || Last.Text == S.Call) {
      Last = {.StepIndex = I,
              .Kind = S.Kind,
              .Text = Text,
              .Note = Last.Note,
              .Drains = Last.Drains};
    }
    Story.RowOf[I] = static_cast<int>(Story.Rows.size()) - 1;
    return Story.Rows.back();
  }

  bool isInOwnBuffer(int Write, int Reader) const {
    return Write != Step::None && Graph[Write].Thread == Graph[Reader].Thread &&
           Plan.HasBuffers && Plan.Delayed[Write] && !Landed[Write];
  }

  /// Returns whether read I missed a write to the bytes from Start on.
  bool describeStale(int I, Address Start, Row &R) {
    const int Source = Graph.sourceAt(I, Start);
    const int Newest = Cells[Start].Newest;
    if (Newest == Step::None || !Graph.isNewer(Newest, Source) ||
        isInOwnBuffer(Source, I) || rowOfWrite(Newest) == Step::None ||
        rowOfWrite(Newest) == rowOfWrite(Source))
      return false;
    R.MissedRow = rowOfWrite(Newest);
    R.Note = Source != Graph[I].Source ? "misses " + stepName(R.MissedRow)
             : R.SourceRow == Step::None
                 ? "stale, initial"
                 : "stale, from " + stepName(R.SourceRow);
    return true;
  }

  void describeRead(int I, Row &R) {
    const int Source = Graph[I].Source;
    R.SourceRow = rowOfWrite(Source);
    for (const Address Start : Graph.startsIn(I))
      if (describeStale(I, Start, R))
        return;
    if (isInOwnBuffer(Source, I))
      R.Note = "from own buffer";
    else if (R.SourceRow != Step::None &&
             Graph[Source].Thread != Graph[I].Thread)
      R.Note = "from " + stepName(R.SourceRow);
  }

  /// Write I reaches memory. R is its row, if it has one.
  void store(int I, Row *R) {
    const Step &S = Graph[I];
    CellState &Cell = Cells[S.Cell];
    if (Cell.Column == Step::None || S.Written.empty() || !S.Call.empty())
      return;
    if (!Cell.Seen) {
      Story.Variables[Cell.Column].Initial = S.Written;
    } else if (R != nullptr && Cell.Displayed != S.Written) {
      Cell.Displayed = S.Written;
      R->Memory = S.Written;
    }
  }

  void describeWrite(int I, Row *R) {
    const int Newest = Cells[Graph[I].Cell].Newest;
    const bool Buffered = Plan.HasBuffers && Plan.Delayed[I];
    if (R != nullptr && Buffered) {
      R->Buffered = true;
      R->Note = "buffered";
    } else if (!Buffered && (Plan.HasBuffers || Graph.isNewer(I, Newest))) {
      store(I, R);
    } else if (R != nullptr && rowOfWrite(Newest) != Step::None) {
      R->Note = "overwritten by " + stepName(rowOfWrite(Newest));
    }
    for (const Address Start : Graph.startsIn(I))
      if (Graph.isNewer(I, Cells[Start].Newest))
        Cells[Start].Newest = I;
  }

  void placeInColumn(const Step &S, Row &R) {
    CellState &Cell = Cells[S.Cell];
    R.Column = Cell.Column;
    if (Cell.Column == Step::None || std::exchange(Cell.Seen, true))
      return;
    std::string &Initial = Story.Variables[Cell.Column].Initial;
    // A load may read its thread's own store before that has a row.
    if (isRead(S) && !S.Read.empty() &&
        (S.Source == Step::None || !Shown[S.Source] || !isOutOfOrder()))
      Initial = S.Read;
    Cell.Displayed = Initial;
  }

  void make(int I, bool ReadsOnly) {
    const Step &S = Graph[I];
    Row *R = Shown[I] ? &rowFor(I, ReadsOnly) : nullptr;
    if (R != nullptr) {
      R->Culprit |= Graph.isCulprit(I);
      R->Drains |= S.Drains;
      if (showsValues(S))
        placeInColumn(S, *R);
      if (showsValues(S) && isRead(S))
        describeRead(I, *R);
      if (S.Spurious)
        R->Note = "spurious";
      if (S.Kind == StepKind::RunOn)
        R->Note = "in turn, with nothing reordered";
    }
    if (isWrite(S) && !ReadsOnly)
      describeWrite(I, R);
    if (S.Drains)
      DrainedAt[S.Thread] = Story.Rows.size();
  }

  void land(int I) {
    Landed[I] = true;
    if (!Plan.HasBuffers)
      return;
    const int StoreRow = Story.RowOf[I];
    if (StoreRow == Step::None) {
      store(I, nullptr);
    } else if (std::cmp_equal(StoreRow + 1, Story.Rows.size()) &&
               StoreRow + 1 != Story.CycleStart) {
      Story.Rows.back().Buffered = false;
      Story.Rows.back().Note.clear();
      store(I, &Story.Rows.back());
    } else {
      Step Flush = Graph[I];
      Flush.Kind = StepKind::Flush;
      Story.Rows.push_back({.StepIndex = I,
                            .Kind = StepKind::Flush,
                            .Text = phraseOf(Flush, Graph.result().Kind),
                            .Note = "of " + stepName(StoreRow),
                            .SourceRow = StoreRow,
                            .Column = Story.Rows[StoreRow].Column});
      store(I, &Story.Rows.back());
    }
  }

  /// The write of update I takes effect. It has a row of its own only if
  /// another row stands between it and the read.
  void endUpdate(int I) {
    const Step &S = Graph[I];
    const int ReadRow = Story.RowOf[I];
    if (ReadRow == Step::None)
      return describeWrite(I, nullptr);
    if (std::cmp_equal(ReadRow + 1, Story.Rows.size())) {
      Story.Rows.back().Part = Row::Half::Both;
      Story.Rows.back().Text = phraseOf(S, Graph.result().Kind);
    } else {
      Story.RowOfWrite[I] = static_cast<int>(Story.Rows.size());
      Story.Rows.push_back(
          {.StepIndex = I,
           .Kind = S.Kind,
           .Text = phraseOfHalf(S, true),
           .Note = "ends " + stepName(ReadRow),
           .Part = Row::Half::Write,
           .Column = Story.Rows[ReadRow].Column,
           .Culprit = std::exchange(Story.Rows[ReadRow].Culprit, false)});
    }
    describeWrite(I, &Story.Rows.back());
  }

  /// Marks each row that stands above an earlier access of its thread, and each
  /// load that reads such an access.
  void markEarlyRows() {
    for (const std::vector<int> &Thread : Graph.threads()) {
      int Last = Step::None; // The last row of the accesses so far.
      for (const int I : Thread) {
        const Step &S = Graph[I];
        if (!Shown[I])
          continue;
        if (showsValues(S) && isRead(S) &&
            rowOfWrite(S.Source) > Story.RowOf[I]) {
          Row &R = Story.Rows[Story.RowOf[I]];
          R.SourceRow = rowOfWrite(S.Source);
          R.Note = "from own " + stepName(R.SourceRow);
        }
        for (const int Own : {Story.RowOf[I], Story.rowOf(I, true)}) {
          Row &R = Story.Rows[Own];
          if (Own >= Last || R.Passes != Step::None)
            continue;
          R.Passes = Last;
          R.Note = "early, before " + stepName(Last) +
                   (R.Note.empty() ? "" : "; " + R.Note);
        }
        if (isAccess(S))
          Last = std::max(Last, Story.rowOf(I, true));
      }
    }
  }

  /// Drops the flush rows after the last access, since no row could observe
  /// them. A flush stays if its thread went on to drain the buffer.
  void dropLateFlushes() {
    std::vector<Row> &Rows = Story.Rows;
    size_t Tail = Rows.size();
    while (Tail > 0 && (Rows[Tail - 1].Kind == StepKind::Flush ||
                        Rows[Tail - 1].Kind == StepKind::Enter ||
                        Rows[Tail - 1].Kind == StepKind::Failure))
      --Tail;
    size_t Count = Tail;
    for (size_t K = Tail; K < Rows.size(); ++K) {
      if (Rows[K].Kind == StepKind::Flush &&
          K >= DrainedAt[Graph[Rows[K].StepIndex].Thread])
        continue;
      std::ranges::replace(Story.RowOf, static_cast<int>(K),
                           static_cast<int>(Count));
      std::swap(Rows[Count++], Rows[K]);
    }
    Rows.resize(Count);
  }

  const FailureGraph &Graph;
  const Schedule &Plan;
  const std::vector<bool> &Shown;
  Scenario &Story;
  std::vector<bool> Landed;
  std::map<Address, CellState> Cells;
  /// By thread: how many rows there were when it last drained its buffer.
  std::map<unsigned, size_t> DrainedAt;
};

bool inOneFile(const FailureGraph &E, const std::vector<bool> &Shown) {
  std::set<std::string> Files;
  for (const int I : E.steps())
    if (Shown[I] && E[I].Where.Line != 0)
      Files.insert(pathOf(E[I].Where));
  return Files.size() <= 1;
}

/// Shows the steps that the diagnosis names. Returns whether any was hidden.
bool showBlamed(const Diagnosis &Why, std::vector<bool> &Shown) {
  bool Changed = false;
  const auto Show = [&](int I) {
    Changed |= !Shown[I];
    Shown[I] = true;
  };
  for (const Finding &F : Why.Findings) {
    Show(F.First);
    Show(F.Second);
  }
  for (const Segment &S : Why.Cycle) {
    Show(S.First);
    Show(S.Last);
  }
  return Changed;
}

void setHeadline(const FailureGraph &E, Scenario &Story) {
  Story.Headline = E.result().Message;
  Story.Where = E.result().Where;
  if (Story.Where.Line == 0 && !E.culprits().empty())
    Story.Where = E[E.culprits().back()].Where;
  if (!E.bothInside())
    return;
  const auto [A, B] =
      std::minmax(E[E.culprits()[0]].Thread, E[E.culprits()[1]].Thread);
  if (A != B)
    Story.Headline = threadName(A) + " and " + threadName(B) +
                     " are in the critical section together";
}

/// What is left to say of a failure whose rows the judge rejects.
Scenario withhold(const Result &R, const Scenario &Story,
                  const std::string &Objection) {
  if (SelfChecking)
    internalError(("the scenario is no execution of " +
                   std::string(nameOf(R.MemoryModel)) + ": " + Objection)
                      .c_str());
  return {.Headline = Story.Headline,
          .Where = Story.Where,
          .RowOf = std::vector<int>(Story.RowOf.size(), Step::None),
          .Why = {.Summary =
                      "No scenario and no advice are given: the steps that "
                      "Fencepost drew up failed its own check. That is a bug "
                      "in Fencepost; please report it. --json has the steps "
                      "that the search recorded."},
          .Withheld = Objection};
}

} // namespace

Scenario explain(const Result &R, std::optional<bool> FailsUnderSc) {
  const FailureGraph Graph(R);
  std::vector<bool> Shown = relevantSteps(Graph);
  const Schedule Plan = schedule(Graph, Shown);

  Scenario Story{.HasBuffers = Plan.HasBuffers};
  do {
    Story.OneFile = inOneFile(Graph, Shown);
    Story.Why = diagnose(Graph, Plan, FailsUnderSc, Story.OneFile);
  } while (showBlamed(Story.Why, Shown));
  setHeadline(Graph, Story);
  Narrator(Graph, Plan, Shown, Story).run();
  if (const std::optional<std::string> Objection = objectionTo(Story, R))
    return withhold(R, Story, *Objection);

  for (const Finding &F : Story.Why.Findings)
    for (const int Named : Story.rowsOf(F))
      Story.Rows[Named].Blamed = true;
  std::set<unsigned> Threads;
  for (const Row &Line : Story.Rows)
    Threads.insert(Graph[Line.StepIndex].Thread);
  Story.Threads.assign(Threads.begin(), Threads.end());
  return Story;
}

std::string cycleCaption(const Trace &T) {
  return "these steps repeat for ever" +
         (T.Starving ? ", and " + threadName(*T.Starving) + " never enters"
                     : "");
}

} // namespace fencepost::report
