// Gathers the results of one run with their explanations.

#include "report/Report.h"

#include "options/Words.h"
#include "report/Wording.h"
#include "trace/Names.h"

#include <algorithm>
#include <cstdio>

namespace fencepost::report {
namespace {

/// Whether the program fails under sc, if one of Results settles that.
std::optional<bool> verdictOfSc(const std::vector<Result> &Results) {
  const auto Sc =
      std::ranges::find(Results, strongestModel(), &Result::MemoryModel);
  if (Sc == Results.end() || Sc->Answer > Verdict::Violation)
    return std::nullopt;
  return Sc->Answer == Verdict::Violation;
}

/// An implied failure is told as it happens under the model that implies it.
Scenario explainInItsModel(const Result &R, std::optional<bool> FailsUnderSc) {
  if (!R.ImpliedBy)
    return explain(R, FailsUnderSc);
  Result Original = R;
  Original.MemoryModel = *R.ImpliedBy;
  return explain(Original, FailsUnderSc);
}

/// Gives each remark once, after the models that make it unless all do.
std::vector<std::string> remarksOf(const std::vector<Entry> &Entries) {
  struct Remark {
    std::string Text;
    std::string Models;
    size_t Count = 0;
  };
  std::vector<Remark> Distinct;
  const auto Add = [&](const Result &R, const std::string &Text) {
    auto Known = std::ranges::find(Distinct, Text, &Remark::Text);
    if (Known == Distinct.end())
      Known = Distinct.insert(Known, {Text});
    extend(Known->Models, ", ", nameOf(R.MemoryModel));
    ++Known->Count;
  };
  for (const Entry &E : Entries) {
    if (E.Found->Answer == Verdict::Inconclusive && !E.Found->Message.empty())
      Add(*E.Found, "inconclusive: " + placedMessage(*E.Found));
    for (const std::string &Note : E.Found->Notes)
      Add(*E.Found, "note: " + Note);
    if (E.Story && !E.Story->Withheld.empty())
      Add(*E.Found,
          "note: the scenario is withheld, as its " + E.Story->Withheld);
  }
  std::vector<std::string> Remarks;
  Remarks.reserve(Distinct.size() + 1);
  for (const Remark &R : Distinct)
    Remarks.push_back(R.Count >= Entries.size() ? R.Text
                                                : R.Models + ": " + R.Text);
  if (!Entries.empty() && std::ranges::none_of(Entries, [](const Entry &E) {
        return racesAreErrors(E.Found->MemoryModel);
      }))
    Remarks.push_back(std::string("note: data races were not checked; only ") +
                      nameOf(languageModel()) + " checks them");
  return Remarks;
}

} // namespace

Report::Report(const std::vector<Result> &Results) {
  const std::optional<bool> Sc = verdictOfSc(Results);
  for (const Result &R : Results) {
    if (R.Answer == Verdict::Refused)
      Refusals.push_back(&R);
    else if (R.Answer == Verdict::Violation)
      Entries.push_back(
          {&R, explainInItsModel(R, R.FailsUnderSc ? R.FailsUnderSc : Sc)});
    else
      Entries.push_back({&R});
  }
  const std::vector<Model> Models = allModels();
  std::ranges::sort(Entries, {}, [&](const Entry &E) {
    return std::ranges::find(Models, E.Found->MemoryModel);
  });
  Remarks = remarksOf(Entries);
}

const Entry *Report::featured() const {
  const auto First = std::ranges::find_if(
      Entries, [](const Entry &E) { return E.Story.has_value(); });
  return First == Entries.end() ? nullptr : &*First;
}

const Result *Report::withDiagram() const {
  if (const Entry *Failure = featured(); Failure && Failure->Found->Diagram)
    return Failure->Found;
  for (const Entry &E : Entries)
    if (E.Found->Diagram)
      return E.Found;
  return nullptr;
}

std::string detailOf(const Entry &E) {
  const Result &R = *E.Found;
  std::string Text;
  if (E.Story) {
    Text = nameOf(R.Kind);
    if (E.Story->Where.Line != 0)
      Text += " at " + placeOf(E.Story->Where);
  }
  if (R.Overtaking)
    extend(Text, ", ",
           *R.Overtaking == Result::Unbounded
               ? "overtaking unbounded"
               : "overtaking " + std::to_string(*R.Overtaking));
  return Text;
}

std::string effortOf(const Result &R) {
  if (R.ImpliedBy)
    return std::string("implied by ") + nameOf(*R.ImpliedBy);
  return R.Search == Engine::States ? counted(R.States, "state")
                                    : counted(R.Executions, "execution");
}

std::string durationOf(const Result &R) {
  if (R.ImpliedBy)
    return {};
  std::array<char, 32> Text{};
  std::snprintf(Text.data(), Text.size(), "%.*f s", R.Seconds < 10 ? 3 : 1,
                R.Seconds);
  return Text.data();
}

std::string replayOptions(const Report &Run, const Result &R) {
  std::string Text = "--replay=" + R.Replay;
  if (!Run.ProgramArguments.empty())
    Text += " --arguments=" + quoteWord(Run.ProgramArguments);
  return Text;
}

std::string placedMessage(const Result &R) {
  if (R.Where.Line == 0)
    return R.Message;
  return R.Where.File + ":" + std::to_string(R.Where.Line) + ": " + R.Message;
}

} // namespace fencepost::report
