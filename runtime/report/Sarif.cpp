// Renders SARIF 2.1.0, for editors and code review tools.

#include "report/Escape.h"
#include "report/Report.h"
#include "report/Wording.h"
#include "trace/Names.h"

#include <nlohmann/json.hpp>

namespace fencepost::report {
namespace {

using Json = nlohmann::ordered_json;

/// Braces mark placeholders (section 3.11.5), and "[text](target)" is a link
/// (3.11.6). Brackets that cannot form a link are left alone, as in "want[0]".
Json message(const std::string &Words) {
  const std::string Plain = printable(Words);
  const bool LooksLinked = Plain.find("](") != std::string::npos;
  std::string Text;
  for (const char C : Plain) {
    if (C == '{' || C == '}')
      Text += C;
    else if (LooksLinked && (C == '[' || C == ']' || C == '\\'))
      Text += '\\';
    Text += C;
  }
  return {{"text", Text}};
}

class Writer {
public:
  Json run(const Report &Run) {
    for (const Entry &E : Run.Entries)
      if (E.Story)
        addFailure(*E.Found, *E.Story);
    Json Notifications = Json::array();
    for (const std::string &Remark : Run.Remarks)
      Notifications.push_back(
          {{"level", Remark.find("inconclusive: ") == std::string::npos
                         ? "note"
                         : "warning"},
           {"message", message(Remark)}});
    for (const Result *R : Run.Refusals)
      Notifications.push_back(
          {{"level", "error"},
           {"message",
            message(nameOf(R->MemoryModel) + (": " + placedMessage(*R)))}});

    Json Driver{{"name", "Fencepost"},
                {"version", FENCEPOST_VERSION},
                {"rules", std::move(Rules)}};
    Json Invocation{{"executionSuccessful", Run.Refusals.empty()},
                    {"toolExecutionNotifications", std::move(Notifications)}};
    if (!Run.ProgramArguments.empty())
      Invocation["properties"]["arguments"] = toUtf8(Run.ProgramArguments);
    Json Object{{"tool", {{"driver", std::move(Driver)}}},
                {"invocations", Json::array({std::move(Invocation)})},
                {"results", std::move(Results)}};
    if (!Root.empty())
      Object["originalUriBaseIds"]["SRCROOT"]["uri"] =
          "file://" + escapeUriPath(Root) + (Root.ends_with('/') ? "" : "/");
    return Object;
  }

private:
  /// A file below the first working directory met is named relative to that.
  Json artifact(const Location &Where) {
    if (Root.empty() && Where.Directory.starts_with('/'))
      Root = Where.Directory;
    if (!Where.File.starts_with('/') && !Root.empty() &&
        Where.Directory == Root)
      return {{"uri", escapeUriPath(Where.File)}, {"uriBaseId", "SRCROOT"}};
    const std::string Path = pathOf(Where);
    return {{"uri",
             (Path.starts_with('/') ? "file://" : "") + escapeUriPath(Path)}};
  }

  Json location(const Location &Where, const std::string &Words) {
    Json Object{{"message", message(Words)}};
    if (Where.Line != 0)
      Object["physicalLocation"] = {{"artifactLocation", artifact(Where)},
                                    {"region", {{"startLine", Where.Line}}}};
    return Object;
  }

  Json threadFlow(const Trace &T, const Scenario &Story, unsigned Thread) {
    Json Locations = Json::array();
    for (size_t K = 0; K < Story.Rows.size(); ++K) {
      const Row &R = Story.Rows[K];
      const Step &S = T.Steps[R.StepIndex];
      if (S.Thread != Thread)
        continue;
      std::string Words = R.Text;
      if (!R.Note.empty())
        Words += " (" + R.Note + ")";
      if (std::cmp_equal(K, Story.CycleStart))
        Words += "; from here " + cycleCaption(T);
      Locations.push_back(
          {{"location", location(S.Where, Words)},
           {"executionOrder", K + 1},
           {"importance", R.Culprit || R.Blamed ? "essential" : "important"}});
    }
    return {{"id", std::to_string(Thread)},
            {"message", message(threadTitle(T, Thread))},
            {"locations", std::move(Locations)}};
  }

  Json relatedLocations(const Trace &T, const Scenario &Story) {
    Json Related = Json::array();
    for (const Finding &F : Story.Why.Findings) {
      if (F.Repeats)
        continue;
      const int ToChange =
          F.Kind == FindingKind::Acquire || F.MendsFirst ? F.First : F.Second;
      Json Object = location(T.Steps[ToChange].Where, F.Advice);
      Object["id"] = Related.size();
      Related.push_back(std::move(Object));
    }
    return Related;
  }

  /// Models that fail at one place for one reason share a result.
  void addFailure(const Result &R, const Scenario &Story) {
    std::string Key = nameOf(R.Kind) + placeOf(Story.Where);
    std::string Words = capitalised(Story.Headline) + ". " + Story.Why.Summary;
    for (const Finding &F : Story.Why.Findings) {
      if (F.Repeats)
        continue;
      Key += F.Advice;
      Words += " " + F.Text + " " + F.Advice;
    }
    const auto [Known, IsNew] = Indices.try_emplace(Key, Results.size());
    if (IsNew)
      Results.push_back(resultOf(R, Story, Words));
    Results[Known->second]["properties"]["models"].push_back(
        nameOf(R.MemoryModel));
  }

  Json resultOf(const Result &R, const Scenario &Story,
                const std::string &Words) {
    const Json Rule{{"id", nameOf(R.Kind)},
                    {"shortDescription", {{"text", titleOf(R.Kind)}}}};
    if (std::find(Rules.begin(), Rules.end(), Rule) == Rules.end())
      Rules.push_back(Rule);
    Json Object{
        {"ruleId", nameOf(R.Kind)},
        {"level", "error"},
        {"message", message(std::string(titleOf(R.Kind)) + " under " +
                            nameOf(R.MemoryModel) + ". " + Words)},
        {"locations", Json::array({location(Story.Where, titleOf(R.Kind))})},
        {"relatedLocations", relatedLocations(R.Failing, Story)},
        {"properties", {{"replay", toUtf8(R.Replay)}}}};
    for (const unsigned Thread : Story.Threads)
      Object["codeFlows"][0]["threadFlows"].push_back(
          threadFlow(R.Failing, Story, Thread));
    return Object;
  }

  Json Results = Json::array();
  Json Rules = Json::array();
  std::map<std::string, size_t> Indices;
  std::string Root;
};

} // namespace

std::string renderSarif(const Report &Run) {
  const Json Log{{"$schema", "https://json.schemastore.org/sarif-2.1.0.json"},
                 {"version", "2.1.0"},
                 {"runs", Json::array({Writer().run(Run)})}};
  return Log.dump(1, ' ', /*ensure_ascii=*/true) + "\n";
}

} // namespace fencepost::report
