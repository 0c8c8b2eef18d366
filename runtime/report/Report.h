// The results of one run with their explanations, and the ways to render them.

#ifndef FENCEPOST_REPORT_REPORT_H
#define FENCEPOST_REPORT_REPORT_H

#include "report/Scenario.h"
#include "report/Sources.h"

namespace fencepost::report {

struct Entry {
  const Result *Found;
  std::optional<Scenario> Story; ///< Of a violation.
};

/// The results must outlive this.
struct Report {
  explicit Report(const std::vector<Result> &);
  Report(const Report &) = delete;
  Report &operator=(const Report &) = delete;

  /// The violation to show in full: the first of Entries, since the failure
  /// under a stronger model is easier to understand. Null if there is none.
  const Entry *featured() const;
  /// The result whose state diagram to draw, or null.
  const Result *withDiagram() const;

  std::vector<Entry> Entries; ///< In the order of allModels(). None is Refused.
  std::vector<const Result *> Refusals;
  /// Why a search was inconclusive, and what a verdict does not cover.
  std::vector<std::string> Remarks;
  /// The value of --arguments, without which no token replays.
  std::string ProgramArguments;
  mutable SourceFiles Sources;
};

/// A result's line in the table of models, after its model and verdict.
std::string detailOf(const Entry &);
std::string effortOf(const Result &);
std::string durationOf(const Result &);
/// The options that run a violation again, quoted for a shell.
std::string replayOptions(const Report &, const Result &);
/// A result's message, after its file and line if it has them.
std::string placedMessage(const Result &);

struct Terminal {
  bool Colour = false;
  size_t Width = 120;
};

/// What the news of a long run has shown already.
struct Told {
  std::set<Model> Verdicts;
  std::string Failure; ///< Its replay token.
};

/// The verdicts and the featured failure, as far as they are not yet told. They
/// are afterwards.
std::string renderNews(const Report &, const Terminal &, Told &);
/// The whole table, but no failure that was told.
std::string renderText(const Report &, const Terminal &, const Told & = {});
std::string renderJson(const Report &);
/// What the page's script reads: the JSON report without the unreduced traces,
/// and with the source lines. It holds no '<', so it cannot end its element.
std::string renderPageData(const Report &);
std::string renderSarif(const Report &);
std::string renderDot(const Report &);
/// Runs Graphviz if there is a state diagram. Warning says why that failed.
std::string renderHtml(const Report &, std::string &Warning);

} // namespace fencepost::report

#endif
