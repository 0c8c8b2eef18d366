// The line that shows a long search's progress on a terminal.

#ifndef FENCEPOST_WORKERS_PROGRESSLINE_H
#define FENCEPOST_WORKERS_PROGRESSLINE_H

#include "model/Model.h"

#include <chrono>
#include <string>

namespace fencepost {

/// Writes to standard error, only if that is a terminal and the search has
/// lasted a while, and wipes the line when it is destroyed.
class ProgressLine {
public:
  explicit ProgressLine(Model M);
  ProgressLine(const ProgressLine &) = delete;
  ProgressLine &operator=(const ProgressLine &) = delete;
  ~ProgressLine() { clear(); }

  /// Whether a show function would draw now. It reads the clock, so a search
  /// should ask no more than every few thousand steps.
  bool due() const;

  /// Whole estimates the final number of executions; zero if there is no guess.
  void showExecutions(uint64_t Executions, double Whole);
  void showStates(uint64_t States, uint64_t Transitions, uint64_t Bytes);

  /// Leaves the terminal ready for other output.
  static void clear();

private:
  using Clock = std::chrono::steady_clock;

  double seconds() const;
  void draw(const std::string &Counts);

  Model MemoryModel;
  bool OnTerminal;
  Clock::time_point Start;
  /// Searches that take turns share the line.
  static inline bool Drawn = false;
  static inline Clock::time_point Next;
  uint64_t FirstExecutions = 0; ///< At the first drawing, to measure the pace.
  double FirstSeconds = -1;
};

/// The text for a graph search. PerSecond is zero if the pace is unknown.
std::string describeExecutions(uint64_t Executions, double Whole,
                               double PerSecond);

} // namespace fencepost

#endif
