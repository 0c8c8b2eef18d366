// A failure as the reader sees it: the rows of a table, and a diagnosis.

#ifndef FENCEPOST_REPORT_SCENARIO_H
#define FENCEPOST_REPORT_SCENARIO_H

#include "report/Diagnosis.h"

namespace fencepost::report {

/// A step, several steps of one library call, the flush of a store, or half of
/// an update.
struct Row {
  enum class Half : uint8_t { Both, Read, Write };

  int StepIndex = Step::None; ///< In the trace. Of a flush, that of its store.
  StepKind Kind = StepKind::Load;
  std::string Text;
  std::string Note; ///< A remark on the step. It counts rows from one.
  /// The row whose write this one read or flushed; None for the first value.
  int SourceRow = Step::None;
  /// Of a stale read: the row of a newer write, made earlier, that it missed.
  int MissedRow = Step::None;
  /// Of an early step: the last row among its thread's earlier accesses.
  int Passes = Step::None;
  Half Part = Half::Both;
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
  /// The second row of each update whose read and write have a row each.
  std::map<int, int> RowOfWrite;
  bool HasBuffers = false;
  bool OneFile = true; ///< Every row's line is in the same file.
  Diagnosis Why;
  /// Why the judge rejected the rows, if it did. There are then no rows and no
  /// findings.
  std::string Withheld;

  /// The row of a step's write, or of its read.
  int rowOf(int I, bool Write) const {
    return Write && RowOfWrite.contains(I) ? RowOfWrite.at(I) : RowOf[I];
  }
  std::array<int, 2> rowsOf(const Finding &F) const {
    return {rowOf(F.First, F.FirstWrites), rowOf(F.Second, F.SecondWrites)};
  }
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
