// A failure as the reader sees it: the rows of a table, and a diagnosis.

#ifndef FENCEPOST_REPORT_SCENARIO_H
#define FENCEPOST_REPORT_SCENARIO_H

#include "report/Diagnosis.h"

namespace fencepost::report {

/// A step, several steps of one library call, or the flush of a store.
struct Row {
  int StepIndex = Step::None; ///< In the trace. Of a flush, that of its store.
  StepKind Kind = StepKind::Load;
  std::string Text;
  std::string Note; ///< A remark on the step. It counts rows from one.
  /// The row whose write this one read or flushed; None for the first value.
  int SourceRow = Step::None;
  /// Of a stale read: the row of a newer write, made earlier, that it missed.
  int MissedRow = Step::None;
  int Column = Step::None; ///< The index of the variable that it accesses.
  /// What that variable holds in memory afterwards, if that has changed.
  std::optional<std::string> Memory;
  bool Buffered = false; ///< A store that waits for a flush row, or for ever.
  bool Drains = false;   ///< One of its steps empties the store buffer.
  bool Culprit = false;
  bool Blamed = false; ///< A finding names it.
};

struct SharedVariable {
  std::string Name;
  std::string Initial; ///< After the set-up that the rows leave out.
};

struct Scenario {
  std::string Headline; ///< What failed, as a clause.
  Location Where;
  std::vector<unsigned> Threads; ///< Those that have a row, in order.
  std::vector<SharedVariable> Variables;
  std::vector<Row> Rows;
  int CycleStart = Step::None; ///< The rows from here on repeat for ever.
  /// Each step's row, by index in the trace; None if the step is hidden.
  std::vector<int> RowOf;
  bool HasBuffers = false;
  bool OneFile = true; ///< Every row's line is in the same file.
  Diagnosis Why;
  /// Why the judge rejected the rows, if it did. There are then no rows and no
  /// findings.
  std::string Withheld;
};

/// Reduces, orders and diagnoses a violation's trace. FailsUnderSc may know
/// more than the result does, from another model's run. Rows that are no
/// execution of the model are withheld; under --self-check they are an internal
/// error.
Scenario explain(const Result &, std::optional<bool> FailsUnderSc);

/// The sentence that introduces the cycle of an endless failure.
std::string cycleCaption(const Trace &);

} // namespace fencepost::report

#endif
