// Renders the page. Its script draws the failures; see page/Page.js.

#include "report/Dot.h"
#include "report/Escape.h"
#include "report/Graphviz.h"
#include "report/PageAssets.h"
#include "report/Report.h"
#include "report/Wording.h"
#include "trace/Names.h"

namespace fencepost::report {
namespace {

std::string element(const std::string &Tag, std::string_view Text,
                    const std::string &Class = {}) {
  return "<" + Tag + (Class.empty() ? "" : " class=\"" + Class + "\"") + ">" +
         escapeHtml(Text) + "</" + Tag + ">";
}

std::string pageTitle(const Report &Run) {
  const Entry *Failure = Run.featured();
  if (Failure == nullptr || !Failure->Story)
    return "Fencepost report";
  const std::string Place = placeOf(Failure->Story->Where);
  return titleOf(Failure->Found->Kind) + (Place.empty() ? "" : " at " + Place);
}

std::string modelRow(const Result &R, const std::string &Detail,
                     const std::string &Effort) {
  const std::string Name = nameOf(R.MemoryModel);
  return "<tr data-model=\"" + Name + R"("><th scope="row">)" + Name + "</th>" +
         element("td", nameOf(R.Answer),
                 std::string("verdict ") + nameOf(R.Answer)) +
         element("td", Detail, "detail") + element("td", Effort, "effort") +
         "</tr>\n";
}

std::string modelTable(const Report &Run) {
  std::string Text = "<table id=\"models\" aria-label=\"Verdict by model\">\n";
  for (const Entry &E : Run.Entries) {
    std::string Effort = effortOf(*E.Found);
    if (!E.Found->ImpliedBy)
      extend(Effort, ", ", durationOf(*E.Found));
    Text += modelRow(*E.Found, detailOf(E), Effort);
  }
  for (const Result *R : Run.Refusals)
    Text += modelRow(*R, placedMessage(*R), "");
  Text += "</table>\n";
  for (const std::string &Remark : Run.Remarks)
    Text += element("p", Remark, "remark") + "\n";
  return Text;
}

std::string outcomeLists(const Report &Run) {
  std::string Text;
  for (const Entry &E : Run.Entries) {
    const auto &Outcomes = E.Found->Outcomes;
    if (!Outcomes)
      continue;
    Text += "<details class=\"outcomes\">" +
            element("summary", counted(Outcomes->size(), "outcome") +
                                   " under " + nameOf(E.Found->MemoryModel)) +
            "<ul>\n";
    for (const std::string &Outcome : *Outcomes)
      Text += element("li", Outcome) + "\n";
    Text += "</ul></details>\n";
  }
  return Text;
}

std::string diagramSection(const Report &Run, std::string &Warning) {
  const Result *Drawn = Run.withDiagram();
  if (Drawn == nullptr || !Drawn->Diagram)
    return {};
  std::string Figure;
  std::string Caption = diagramCaption(*Drawn->Diagram);
  if (const auto Error = layOut(stateDiagramDot(*Drawn->Diagram, ""), Figure)) {
    Warning = "the page has no state diagram: " + *Error;
    Caption = "Not drawn: " + *Error;
  }
  return "<section id=\"diagram\"><h2>State diagram</h2>" +
         element("p", Caption) +
         (Figure.empty()
              ? ""
              : R"(<label><input type="checkbox"> Full size</label><div class="canvas" tabindex="0">)" +
                    Figure + "</div>") +
         "</section>\n";
}

} // namespace

std::string renderHtml(const Report &Run, std::string &Warning) {
  std::string Page = R"(<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'unsafe-inline'">
<link rel="icon" href="data:,">
)";
  Page += element("title", pageTitle(Run)) + "\n<style>\n" + PageStyle +
          "</style>\n</head>\n<body>\n<header>" + element("h1", "Fencepost") +
          "<div>" + modelTable(Run) + "</div></header>\n<main>\n";
  if (Run.featured() != nullptr)
    Page += PageViewer;
  Page += outcomeLists(Run) + diagramSection(Run, Warning) +
          "</main>\n<script id=\"data\" type=\"application/json\">" +
          renderPageData(Run) + "</script>\n<script>\n" + PageScript +
          "</script>\n</body>\n</html>\n";
  return Page;
}

} // namespace fencepost::report
