// Renders the report that a terminal shows.

#include "report/Escape.h"
#include "report/Grid.h"
#include "report/Report.h"
#include "report/ScenarioTable.h"
#include "report/Wording.h"
#include "trace/Names.h"

#include <algorithm>

namespace fencepost::report {
namespace {

constexpr size_t Margin = 2;

class TextWriter {
public:
  TextWriter(const Report &R, const Terminal &T) : Run(R), Term(T) {}

  std::string run(const Told &Before) && {
    if (!Before.Verdicts.empty())
      Text += "\n";
    writeModels({}, true);
    for (const std::string &Remark : Run.Remarks)
      Text += printable(Remark) + "\n";
    writeOutcomes();
    if (const Entry *Failure = Run.featured()) {
      if (Before.Failure.empty() || Before.Failure != Failure->Found->Replay)
        writeFailure(*Failure->Found, *Failure->Story);
      else
        Text += "\n";
      writeOtherFailures(*Failure);
      const Cause Reason = Failure->Story->Why.Reason;
      if (Reason == Cause::Reordering ||
          Reason == Cause::MissingSynchronisation)
        Text += paragraph("Other executions may need more: `fencepost fix` "
                          "finds a whole repair.",
                          Ink::Dim);
      writeTokens();
    }
    return std::move(Text);
  }

  std::string news(Told &Before) && {
    writeModels(Before.Verdicts, false);
    for (const Entry &E : Run.Entries)
      Before.Verdicts.insert(E.Found->MemoryModel);
    if (const Entry *Failure = Run.featured();
        Failure && Before.Failure != Failure->Found->Replay) {
      Before.Failure = Failure->Found->Replay;
      writeFailure(*Failure->Found, *Failure->Story);
      Text += "\n" +
              paint("The search goes on under the other models.", Ink::Dim,
                    Term.Colour) +
              "\n";
    }
    return std::move(Text);
  }

private:
  std::string bold(const std::string &Words) const {
    return paint(Words, Ink::Bold, Term.Colour);
  }

  std::string paragraph(const std::string &Words,
                        Ink Colour = Ink::Plain) const {
    constexpr size_t ProseWidth = 100;
    return paint(
               wrap(printable(Words), Margin, std::min(Term.Width, ProseWidth)),
               Colour, Term.Colour) +
           "\n";
  }

  void writeModels(const std::set<Model> &Except, bool WithRefusals) {
    constexpr std::array Inks{Ink::Green, Ink::Red, Ink::Yellow};
    Grid G;
    for (const Entry &E : Run.Entries)
      if (!Except.contains(E.Found->MemoryModel))
        G.addRow({{nameOf(E.Found->MemoryModel), Ink::Bold},
                  {nameOf(E.Found->Answer), Inks[raw(E.Found->Answer)]},
                  {printable(detailOf(E))},
                  {effortOf(*E.Found), Ink::Dim},
                  {durationOf(*E.Found), Ink::Dim, true}});
    for (const Result *R : Run.Refusals)
      if (WithRefusals && !Run.Entries.empty())
        G.addRow({{nameOf(R->MemoryModel), Ink::Bold}, {"refused", Ink::Red}});
    Text += G.render(0, Term.Colour);
  }

  /// Neighbouring models with the same outcomes share a list.
  void writeOutcomes() {
    std::string Models;
    for (auto E = Run.Entries.begin(); E != Run.Entries.end(); ++E) {
      const auto &Outcomes = E->Found->Outcomes;
      if (!Outcomes)
        continue;
      extend(Models, ", ", nameOf(E->Found->MemoryModel));
      if (E + 1 != Run.Entries.end() && E[1].Found->Outcomes == Outcomes)
        continue;
      Text += "\n" +
              bold(counted(Outcomes->size(), "outcome") + " under " + Models) +
              "\n";
      Models.clear();
      for (std::string_view Outcome : *Outcomes) {
        if (Outcome.ends_with('\n'))
          Outcome.remove_suffix(1);
        Text += "  " + (Outcome.empty() ? "(no output)" : printable(Outcome));
        Text += '\n';
      }
    }
  }

  void writeOutput(std::string_view Output) {
    constexpr size_t MostLines = 20;
    std::vector<std::string_view> Lines;
    while (!Output.empty()) {
      Lines.push_back(Output.substr(0, Output.find('\n')));
      Output.remove_prefix(std::min(Lines.back().size() + 1, Output.size()));
    }
    if (Lines.empty())
      return;
    const size_t Skipped = Lines.size() - std::min(Lines.size(), MostLines);
    Text += "\n" + bold("Output") + "\n";
    if (Skipped > 0)
      Text += "  ... " + counted(Skipped, "line") + "; --json has them ...\n";
    for (size_t K = Skipped; K < Lines.size(); ++K)
      Text += "  " + printable(Lines[K]) + "\n";
  }

  /// The callers of each culprit, which its line alone does not tell.
  void writeStacks(const Result &R, const Scenario &Story) {
    constexpr size_t MostFrames = 6;
    std::map<std::string, std::string> Steps;
    for (size_t K = 0; K < Story.Rows.size(); ++K) {
      const Step &S = R.Failing.Steps[Story.Rows[K].StepIndex];
      if (!Story.Rows[K].Culprit || S.Stack.size() < 2)
        continue;
      std::string Frames;
      for (size_t F = 0; F < std::min(S.Stack.size(), MostFrames); ++F)
        extend(Frames, ", from ",
               S.Stack[F].Function + " (" + placeOf(S.Stack[F]) + ")");
      extend(Steps[Frames], ", ", "step " + std::to_string(K + 1));
    }
    for (const auto &[Frames, Numbers] : Steps)
      Text += paragraph(Numbers + ": in " + Frames, Ink::Dim);
  }

  void writeHeadline(const Result &R, const std::string &Headline) {
    const bool NamesKind =
        Headline.starts_with("assertion") || Headline.starts_with("data race");
    const std::string Title =
        std::string(NamesKind ? "Violation" : titleOf(R.Kind)) + " under " +
        nameOf(R.MemoryModel);
    const std::string Lines =
        wrap(Title + (Headline.empty() ? "" : ": " + printable(Headline)), 0,
             Term.Width);
    Text += "\n" + paint(Lines.substr(0, Title.size()), Ink::Red, Term.Colour) +
            bold(Lines.substr(Title.size())) + "\n\n";
  }

  void writeFailure(const Result &R, const Scenario &Story) {
    writeHeadline(R, Story.Headline);
    Text += renderScenarioTable(R.Failing, Story, Run.Sources, Term);
    writeStacks(R, Story);
    writeOutput(R.Failing.Output);
    Text += "\n" + bold("Diagnosis") + "\n" + paragraph(Story.Why.Summary);
    for (const Finding &F : Story.Why.Findings)
      if (!F.Repeats)
        Text += paragraph(F.Text) + paragraph(F.Advice, Ink::Green);
  }

  /// Adds what the other models' failures teach beyond the featured one.
  void writeOtherFailures(const Entry &Featured) {
    if (Featured.Story->Why.Reason == Cause::Algorithm)
      return;
    std::set<std::string> Given;
    for (const Entry &E : Run.Entries) {
      if (!E.Story)
        continue;
      std::string More;
      for (const Finding &F : E.Story->Why.Findings)
        if (Given.insert(F.Advice).second && &E != &Featured)
          More += paragraph(F.Text) + paragraph(F.Advice, Ink::Green);
      if (!More.empty())
        Text +=
            bold(std::string("Also, under ") + nameOf(E.Found->MemoryModel)) +
            "\n" + More;
    }
  }

  void writeTokens() {
    Grid G;
    for (const Entry &E : Run.Entries)
      if (E.Story && !E.Found->Replay.empty() && !E.Found->ImpliedBy)
        G.addRow({{nameOf(E.Found->MemoryModel)},
                  {printable(replayOptions(Run, *E.Found))}});
    if (G.width() > 0)
      Text += "\n" + bold("Replay") + "\n" + G.render(Margin, Term.Colour);
  }

  const Report &Run;
  const Terminal &Term;
  std::string Text;
};

} // namespace

std::string renderNews(const Report &Run, const Terminal &Term, Told &Before) {
  return TextWriter(Run, Term).news(Before);
}

std::string renderText(const Report &Run, const Terminal &Term,
                       const Told &Before) {
  return TextWriter(Run, Term).run(Before);
}

} // namespace fencepost::report
