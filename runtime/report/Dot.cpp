// Writes state diagrams and execution graphs in Graphviz's language.

#include "report/Dot.h"

#include "report/Escape.h"
#include "report/Grid.h"
#include "report/Report.h"
#include "report/Wording.h"
#include "trace/Names.h"

#include <algorithm>
#include <ranges>
#include <utility>

namespace fencepost::report {
namespace {

constexpr size_t LabelWidth = 48;

std::string quoted(std::string_view Text) {
  return "\"" + escapeDot(Text) + "\"";
}

/// One left-justified line of a label.
std::string labelLine(const std::string &Text) {
  return escapeDot(shorten(Text, LabelWidth)) + "\\l";
}

std::string opening(const char *Name, const std::string &Caption) {
  return std::string("digraph ") + Name +
         " {\n  graph [label=" + quoted(Caption) +
         ", labelloc=t, fontname=\"Helvetica\", fontsize=12, nodesep=0.3, "
         "ranksep=0.35, newrank=true];\n"
         "  node [shape=box, style=rounded, fontname=\"Helvetica\", "
         "fontsize=11, margin=\"0.12,0.06\", height=0.3];\n"
         "  edge [fontname=\"Helvetica\", fontsize=10, arrowsize=0.7];\n";
}

std::string shortThreadName(unsigned Thread) {
  return Thread == 0 ? "main" : "T" + std::to_string(Thread);
}

std::string placeText(const StateDiagram::Place &P, bool OneFile) {
  std::string Text = P.Inside ? "CRITICAL" : "";
  if (!P.Action.empty())
    extend(Text, ", ", P.Action);
  if (P.Where.Line == 0)
    return ": " + Text;
  return (OneFile ? " line " + std::to_string(P.Where.Line)
                  : " " + placeOf(P.Where)) +
         ": " + Text;
}

std::string stateNode(const StateDiagram &D, size_t Index, bool OneFile) {
  const StateDiagram::Node &N = D.Nodes[Index];
  std::string Label;
  for (size_t K = 0; K < D.Threads.size(); ++K) {
    Label += labelLine(shortThreadName(D.Threads[K]) +
                       placeText(N.Places[K], OneFile));
    for (const std::string &Store : N.Places[K].Buffer)
      Label += labelLine("    buffered: " + Store);
  }
  constexpr size_t ValuesWidth = 26;
  std::string Values;
  for (size_t K = 0; K < D.Variables.size(); ++K) {
    const std::string Pair = D.Variables[K] + "=" + N.Values[K];
    if (!Values.empty() && Values.size() + Pair.size() > ValuesWidth)
      Label += labelLine(std::exchange(Values, {}));
    extend(Values, "  ", Pair);
  }
  if (!Values.empty())
    Label += labelLine(Values);
  std::string Style;
  if (!N.Failure.empty()) {
    Label += labelLine("FAILS: " + N.Failure);
    Style = R"(, class=bad, peripheries=2, color="#b3261e", penwidth=1.5)";
  } else if (N.Continues) {
    Style = R"(, style="rounded,dashed")";
  }
  return "  s" + std::to_string(Index) + " [label=\"" + Label + "\"" + Style +
         "];\n";
}

/// Each state's distance in arcs from the first state.
std::vector<size_t> depthsOf(const StateDiagram &D) {
  std::vector<size_t> Depths(D.Nodes.size(), D.Nodes.size());
  Depths.front() = 0;
  for (size_t Depth = 0; Depth < D.Nodes.size(); ++Depth)
    for (const StateDiagram::Arc &A : D.Arcs)
      if (Depths[A.From] == Depth)
        Depths[A.To] = std::min(Depths[A.To], Depth + 1);
  return Depths;
}

/// An arc to a state nearer the first is written in reverse, so that all arcs
/// pull Graphviz's layout the same way.
std::string stateArc(const StateDiagram::Arc &A,
                     const std::vector<size_t> &Depths) {
  std::string Style;
  if (A.OnCycle)
    Style = R"(, class=cycle, style=dashed, penwidth=2.5, color="#b3261e")";
  else if (A.OnPath)
    Style = ", class=path, penwidth=2.5, weight=4";
  const bool Up = Depths[A.To] < Depths[A.From];
  if (Up)
    Style += ", dir=back, weight=0";
  else if (Depths[A.To] == Depths[A.From])
    Style += ", constraint=false";
  return "  s" + std::to_string(Up ? A.To : A.From) + " -> s" +
         std::to_string(Up ? A.From : A.To) + " [label=\"" +
         labelLine(" " + shortThreadName(A.Thread) +
                   (A.Action.empty() ? "" : " " + A.Action)) +
         "\"" + Style + "];\n";
}

/// The rows of a scenario, joined by the relations that the models speak of.
class ScenarioGraph {
public:
  ScenarioGraph(const Result &R, const Scenario &S) : Failure(R), Story(S) {}

  std::string render() && {
    Text = opening("execution", std::string(titleOf(Failure.Kind)) + " under " +
                                    nameOf(Failure.MemoryModel) + ": " +
                                    Story.Headline);
    for (const unsigned Thread : Story.Threads)
      addThread(Thread);
    addCommunication();
    const std::vector<Segment> &Cycle = Story.Why.Cycle;
    for (size_t K = 0; K < Cycle.size(); ++K)
      Links[{Story.RowOf[Cycle[K].Last],
             Story.RowOf[Cycle[(K + 1) % Cycle.size()].First]}] = {
          abbreviationOf(Cycle[K].Exit), true};
    for (const Finding &F : Story.Why.Findings)
      if (F.Kind == FindingKind::Reordered)
        Links[{Story.RowOf[F.First], Story.RowOf[F.Second]}] = {"reordered",
                                                                true, F.Reason};
    for (const auto &[Ends, L] : Links)
      if (Ends.first != Ends.second)
        addLink(Ends.first, Ends.second, L);
    return Text + "}\n";
  }

private:
  struct Link {
    std::string_view Name;
    bool Blamed = false;
    std::string Reason;
  };

  static std::string node(size_t Row) { return "e" + std::to_string(Row + 1); }
  const Step &stepOf(size_t Row) const {
    return Failure.Failing.Steps[Story.Rows[Row].StepIndex];
  }

  /// A flush, or the second half of an update, is part of an earlier row's
  /// node.
  bool hasNode(size_t K) const {
    return Story.Rows[K].Kind != StepKind::Flush &&
           Story.Rows[K].Part != Row::Half::Write;
  }

  void addThread(unsigned Thread) {
    Text += "  subgraph cluster_" + std::to_string(Thread) + " {\n    label=" +
            quoted(shorten(threadTitle(Failure.Failing, Thread), LabelWidth)) +
            "; color=gray;\n";
    std::map<int, size_t> InProgramOrder;
    for (size_t K = 0; K < Story.Rows.size(); ++K)
      if (stepOf(K).Thread == Thread && hasNode(K))
        InProgramOrder[Story.Rows[K].StepIndex] = K;
    std::string Chain;
    for (const auto &[I, K] : InProgramOrder) {
      const Row &R = Story.Rows[K];
      const Step &S = stepOf(K);
      std::string Detail = placeOf(S.Where);
      if (isAccess(S) && S.Call.empty())
        extend(Detail, ", ", spellingOf(S.Ordering));
      if (R.Passes != Step::None)
        extend(Detail, ", ", "early");
      Text += "    " + node(K) + " [label=\"" +
              labelLine(R.Part == Row::Half::Both ? R.Text
                                                  : phraseOf(S, Failure.Kind)) +
              labelLine(Detail) + "\"" +
              (Story.Rows[Story.rowOf(I, true)].Culprit
                   ? R"(, peripheries=2, color="#b3261e")"
                   : "") +
              "];\n";
      extend(Chain, " -> ", node(K));
    }
    Text += "    " + Chain + " [weight=10];\n  }\n";
  }

  /// Links only steps of different threads; program order implies the rest.
  void link(int From, int To, std::string_view Name) {
    if (From != Step::None && stepOf(From).Thread != stepOf(To).Thread)
      Links.try_emplace({From, To}, Link{Name});
  }

  void addCommunication() {
    std::map<Address, std::vector<int>> Writes;
    const int Count = static_cast<int>(Story.Rows.size());
    for (int K = 0; K < Count; ++K) {
      if (!hasNode(K))
        continue;
      const Step &S = stepOf(K);
      if (isRead(S) && S.Source != Step::None)
        link(Story.RowOf[S.Source], K, "rf");
      for (const int Source : S.OtherSources)
        link(Story.RowOf[Source], K, "rf");
      if (isWrite(S))
        for (size_t Byte = 0; Byte < (S.Scheduled ? S.Size : 1); ++Byte)
          Writes[S.Cell + Byte].push_back(K);
    }
    for (auto &[Cell, Rows] : Writes) {
      std::ranges::sort(
          Rows, {}, [&](int K) { return std::pair(stepOf(K).Coherence, K); });
      for (size_t K = 1; K < Rows.size(); ++K)
        link(Rows[K - 1], Rows[K], "co");
    }
    for (int K = 0; K < Count; ++K)
      if (Story.Rows[K].MissedRow != Step::None)
        link(K, Story.Rows[K].MissedRow, "fr");
    // Rows in the order of their effect miss no store that stands above them.
    for (int K = 0; K < Count && runsOutOfOrder(Failure.MemoryModel); ++K) {
      const Step &S = stepOf(K);
      if (S.Kind != StepKind::Load || !S.Scheduled)
        continue;
      const std::vector<int> &Rows = Writes[S.Cell];
      const auto Next = std::ranges::find_if(Rows, [&](int Write) {
        return Story.rowOf(Story.Rows[Write].StepIndex, true) >
               std::max(K, Story.Rows[K].SourceRow);
      });
      if (Next != Rows.end())
        link(K, *Next, "fr");
    }
    std::vector<int> Culprits;
    for (int K = 0; K < Count; ++K)
      if (Story.Rows[K].Culprit)
        Culprits.push_back(K);
    if (Failure.Kind == FailureKind::DataRace && Culprits.size() == 2)
      Links[{Culprits[0], Culprits[1]}] = {"race", true};
  }

  void addLink(int From, int To, const Link &L) {
    constexpr size_t ReasonWidth = 28;
    std::string Label = escapeDot(L.Name);
    const std::string Reason = wrap(printable(L.Reason), 0, ReasonWidth);
    for (const auto Line : std::views::split(Reason, '\n'))
      Label += "\\n" + escapeDot({Line.begin(), Line.end()});
    Text += "  " + node(From) + " -> " + node(To) +
            " [constraint=false, label=\"" + Label + "\"" +
            (L.Name == "rf" ? "" : ", style=dashed") +
            (L.Name == "race" ? ", dir=both" : "") +
            (L.Blamed ? R"(, penwidth=2, color="#b3261e", fontcolor="#b3261e")"
                      : R"(, color="#1a66b3", fontcolor="#1a66b3")") +
            "];\n";
  }

  const Result &Failure;
  const Scenario &Story;
  std::map<std::pair<int, int>, Link> Links;
  std::string Text;
};

} // namespace

std::string diagramCaption(const StateDiagram &D) {
  std::string Text = counted(D.Nodes.size(), "state") + " under " +
                     nameOf(D.MemoryModel) +
                     ". Each says what the threads do next.";
  if (!D.Omission.empty())
    Text += " " + D.Omission;
  if (std::ranges::count(D.Arcs, true, &StateDiagram::Arc::OnPath) > 0)
    Text += " Thick arrows are a shortest way to a failure.";
  if (std::ranges::count(D.Arcs, true, &StateDiagram::Arc::OnCycle) > 0)
    Text += " Dashed arrows repeat for ever.";
  return Text;
}

std::string stateDiagramDot(const StateDiagram &D, const std::string &Caption) {
  std::set<std::string> Files;
  for (const StateDiagram::Node &N : D.Nodes)
    for (const StateDiagram::Place &P : N.Places)
      if (P.Where.Line != 0)
        Files.insert(pathOf(P.Where));
  std::string Text = opening("states", Caption);
  for (size_t Index = 0; Index < D.Nodes.size(); ++Index)
    Text += stateNode(D, Index, Files.size() <= 1);
  if (D.HasStart)
    Text += "  start [shape=point, style=filled, class=start, width=0.12, "
            "height=0.12];\n  start -> s0;\n";
  // Left to itself, Graphviz draws a graph with cycles as one long chain.
  const std::vector<size_t> Depths = depthsOf(D);
  for (const StateDiagram::Arc &A : D.Arcs)
    Text += stateArc(A, Depths);
  return Text + "}\n";
}

std::string renderDot(const Report &Run) {
  const Entry *Failure = Run.featured();
  const Result *Drawn = Run.withDiagram();
  if (Failure != nullptr && Failure->Story && !Failure->Story->Withheld.empty())
    return opening("nothing", Failure->Story->Why.Summary) + "}\n";
  if (Failure != nullptr && Failure->Story &&
      (Failure->Found->Search == Engine::Graph || Drawn != Failure->Found))
    return ScenarioGraph(*Failure->Found, *Failure->Story).render();
  if (Drawn != nullptr && Drawn->Diagram)
    return stateDiagramDot(*Drawn->Diagram, diagramCaption(*Drawn->Diagram));
  return opening("nothing", "No failure was found, and the state search "
                            "cannot draw this program.") +
         "}\n";
}

} // namespace fencepost::report
