// Renders the JSON report, which docs/reports.md defines.

#include "platform/Platform.h"
#include "report/Escape.h"
#include "report/Report.h"
#include "report/Wording.h"
#include "trace/Names.h"

#include <nlohmann/json.hpp>

namespace fencepost::report {
namespace {

using Json = nlohmann::ordered_json;

constexpr int Schema = 1;

Json indexOrNull(int Index) {
  return Index == Step::None ? Json() : Json(Index);
}

void setText(Json &Object, const char *Key, const std::string &Text) {
  if (!Text.empty())
    Object[Key] = toUtf8(Text);
}

void setFlag(Json &Object, const char *Key, bool Flag) {
  if (Flag)
    Object[Key] = true;
}

void setPlace(Json &Object, const Location &Where) {
  Object["file"] = toUtf8(Where.File);
  Object["line"] = Where.Line;
  Object["column"] = Where.Column;
}

template <typename Texts> Json textList(const Texts &List) {
  Json Array = Json::array();
  for (const std::string &Text : List)
    Array.push_back(toUtf8(Text));
  return Array;
}

/// What a step has in both the reduced and the unreduced trace.
Json stepJson(const Step &S, StepKind Kind) {
  Json Object{{"thread", S.Thread},
              {"op", nameOf(Kind)},
              {"variable", toUtf8(S.Variable)},
              {"value", toUtf8(isWrite(S) ? S.Written : S.Read)},
              {"order", spellingOf(S.Ordering)}};
  setPlace(Object, S.Where);
  Object["site"] = indexOrNull(S.SiteIndex);
  Object["probe"] = indexOrNull(S.Probe);
  setText(Object, "call", S.Call);
  setText(Object, "read", S.Read);
  setText(Object, "written", S.Written);
  setFlag(Object, "volatile", S.Volatile);
  setFlag(Object, "failed", S.FailedExchange);
  setFlag(Object, "spurious", S.Spurious);
  if (Kind == StepKind::Create || Kind == StepKind::Join)
    Object["other_thread"] = S.OtherThread;
  return Object;
}

/// What decides how a machine that runs steps out of order may move S.
void setInstruction(Json &Object, const Step &S) {
  if (S.Computes != Variety::Simple)
    Object["computes"] = VarietyNames.at(raw(S.Computes));
  if (S.OtherOrdering != Order::Plain)
    Object["other_order"] = spellingOf(S.OtherOrdering);
  for (const Dependency &Each : S.Needs) {
    Object["needs"].push_back(
        {{"on", Each.On}, {"for", UseNames.at(Each.For)}});
    setFlag(Object["needs"].back(), "picks", Each.Picks);
  }
}

Json executionJson(const Result &R) {
  const Trace &T = R.Failing;
  Json Steps = Json::array();
  for (const Step &S : T.Steps) {
    Json Object = stepJson(S, S.Kind);
    Object["scheduled"] = S.Scheduled;
    setFlag(Object, "drains", S.Drains);
    Object["source"] = indexOrNull(S.Source);
    if (!S.OtherSources.empty())
      Object["other_sources"] = S.OtherSources;
    if (S.Cell != Address::Null || isAccess(S)) {
      Object["address"] = raw(S.Cell);
      Object["size"] = S.Size;
    }
    if (isWrite(S))
      Object["coherence"] = S.Coherence;
    if (runsOutOfOrder(R.MemoryModel))
      setInstruction(Object, S);
    Steps.push_back(std::move(Object));
  }
  return {{"steps", std::move(Steps)},
          {"culprits", T.Culprits},
          {"cycle_start", indexOrNull(T.CycleStart)},
          {"starving", T.Starving ? Json(*T.Starving) : Json()}};
}

Json rowJson(const Step &S, const Row &R) {
  Json Object = stepJson(S, R.Kind);
  if (!S.Call.empty()) {
    Object["value"] = "";
    Object.erase("read");
    Object.erase("written");
  }
  setText(Object, "function", S.Where.Function);
  Object["text"] = toUtf8(R.Text);
  setText(Object, "note", R.Note);
  Object["step"] = R.StepIndex;
  Object["source"] = indexOrNull(R.SourceRow);
  if (R.MissedRow != Step::None)
    Object["missed"] = R.MissedRow;
  if (R.Passes != Step::None)
    Object["passes"] = R.Passes;
  if (R.Part != Row::Half::Both)
    Object["half"] = R.Part == Row::Half::Read ? "read" : "write";
  if (R.Column != Step::None)
    Object["cell"] = R.Column;
  if (R.Memory)
    Object["memory"] = toUtf8(*R.Memory);
  setFlag(Object, "buffered", R.Buffered);
  setFlag(Object, "drains", R.Drains);
  setFlag(Object, "culprit", R.Culprit);
  if (R.Culprit) {
    Json &Stack = Object["stack"] = Json::array();
    for (const Location &Frame : S.Stack) {
      Stack.push_back({{"function", toUtf8(Frame.Function)}});
      setPlace(Stack.back(), Frame);
    }
  }
  return Object;
}

Json diagnosisJson(const Scenario &Story) {
  Json Findings = Json::array();
  for (const Finding &F : Story.Why.Findings) {
    Findings.push_back({{"kind", spellingOf(F.Kind)},
                        {"text", toUtf8(F.Text)},
                        {"advice", toUtf8(F.Advice)},
                        {"steps", Story.rowsOf(F)},
                        {"execution_steps", {F.First, F.Second}}});
    setText(Findings.back(), "reason", F.Reason);
    setFlag(Findings.back(), "repeats", F.Repeats);
    setFlag(Findings.back(), "overtaken", F.Passed);
  }
  return {{"cause", spellingOf(Story.Why.Reason)},
          {"summary", toUtf8(Story.Why.Summary)},
          {"findings", std::move(Findings)}};
}

void setFailure(Json &Object, const Result &R, const Scenario &Story) {
  const Trace &T = R.Failing;
  Object["diagnosis"] = diagnosisJson(Story);
  if (R.FailsUnderSc)
    Object["fails_under_sc"] = *R.FailsUnderSc;
  Object["replay"] = toUtf8(R.Replay);
  Object["output"] = toUtf8(T.Output);
  Json Threads = Json::array();
  for (const unsigned Thread : Story.Threads)
    Threads.push_back(
        {{"thread", Thread}, {"name", toUtf8(threadTitle(T, Thread))}});
  Object["threads"] = std::move(Threads);
  Json Cells = Json::array();
  for (const SharedVariable &V : Story.Variables)
    Cells.push_back({{"name", toUtf8(V.Name)}, {"initial", toUtf8(V.Initial)}});
  Object["cells"] = std::move(Cells);
  Json Rows = Json::array();
  for (const Row &Line : Story.Rows)
    Rows.push_back(rowJson(T.Steps[Line.StepIndex], Line));
  Object["trace"] = std::move(Rows);
  setText(Object, "trace_withheld", Story.Withheld);
  if (Story.CycleStart != Step::None)
    Object["cycle_start"] = Story.CycleStart;
  if (T.Starving)
    Object["starving"] = *T.Starving;
}

Json resultJson(const Entry &E) {
  const Result &R = *E.Found;
  Json Object{{"model", nameOf(R.MemoryModel)},
              {"engine", nameOf(R.Search)},
              {"verdict", nameOf(R.Answer)}};
  if (E.Story)
    Object["kind"] = nameOf(R.Kind);
  setText(Object, "message", E.Story ? E.Story->Headline : R.Message);
  if (const Location &Where = E.Story ? E.Story->Where : R.Where; Where.Line)
    setPlace(Object, Where);
  Object["notes"] = textList(R.Notes);
  if (R.ImpliedBy)
    Object["implied_by"] = nameOf(*R.ImpliedBy);
  setFlag(Object, "implied_by_rc11", R.ImpliedBy == languageModel());
  Object["executions"] = R.Executions;
  Object["dead_ends"] = R.DeadEnds;
  Object["dropped"] = R.Dropped;
  Object["states"] = R.States;
  Object["transitions"] = R.Transitions;
  Object["state_bytes"] = R.StateBytes;
  Object["seconds"] = R.Seconds;
  if (R.Outcomes)
    Object["outcomes"] = textList(*R.Outcomes);
  if (R.Overtaking)
    Object["overtaking"] = *R.Overtaking == Result::Unbounded
                               ? Json("unbounded")
                               : Json(*R.Overtaking);
  if (E.Story)
    setFailure(Object, R, *E.Story);
  return Object;
}

/// The source lines around each row's line, and no more, so that the page does
/// not give away whole files. Each row gains the index of its file.
Json sourcesJson(const Report &Run, const Entry &E, Json &Rows) {
  constexpr unsigned Context = 6;
  std::vector<std::string> Paths;
  Json Files = Json::array();
  for (size_t K = 0; K < Rows.size(); ++K) {
    const Location &Where =
        E.Found->Failing.Steps[E.Story->Rows[K].StepIndex].Where;
    const std::vector<std::string> &Lines = Run.Sources.lines(Where);
    const size_t Index =
        std::ranges::find(Paths, pathOf(Where)) - Paths.begin();
    if (Index == Paths.size()) {
      Paths.push_back(pathOf(Where));
      Files.push_back(Json::object());
    }
    Rows[K]["listing"] = Index;
    for (unsigned Line = std::max(Where.Line, Context + 1) - Context;
         Where.Line != 0 && Line <= Where.Line + Context &&
         Line <= Lines.size();
         ++Line)
      Files[Index][std::to_string(Line)] = toUtf8(Lines[Line - 1]);
  }
  return Files;
}

} // namespace

std::string renderJson(const Report &Run) {
  Json Results = Json::array();
  for (const Entry &E : Run.Entries) {
    Results.push_back(resultJson(E));
    if (E.Story)
      Results.back()["execution"] = executionJson(*E.Found);
  }
  Json Refused = Json::array();
  for (const Result *R : Run.Refusals) {
    Refused.push_back(
        {{"model", nameOf(R->MemoryModel)}, {"message", toUtf8(R->Message)}});
    setPlace(Refused.back(), R->Where);
  }
  Json Document{{"schema", Schema},
                {"results", std::move(Results)},
                {"refused", std::move(Refused)}};
  if (platform::IsAArch64)
    Document["target"] = "aarch64-linux-gnu";
  setText(Document, "arguments", Run.ProgramArguments);
  // ASCII alone, so that no reader needs to know the encoding and no character
  // can act on a terminal.
  return Document.dump(1, ' ', /*ensure_ascii=*/true) + "\n";
}

std::string renderPageData(const Report &Run) {
  Json Failures = Json::array();
  for (const Entry &E : Run.Entries) {
    if (!E.Story)
      continue;
    Json Object = resultJson(E);
    Json Listings = sourcesJson(Run, E, Object["trace"]);
    Object["listings"] = std::move(Listings);
    Object["title"] = titleOf(E.Found->Kind);
    Object["replay_options"] = toUtf8(replayOptions(Run, *E.Found));
    Object["has_buffers"] = E.Story->HasBuffers;
    Object["cycle_caption"] = cycleCaption(E.Found->Failing);
    Failures.push_back(std::move(Object));
  }
  std::string Text;
  for (const char C : Failures.dump(-1, ' ', /*ensure_ascii=*/true)) {
    if (C == '<')
      Text += "\\u003c";
    else
      Text += C;
  }
  return Text;
}

} // namespace fencepost::report
