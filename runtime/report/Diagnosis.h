// Says why an execution failed, and what would have kept it from failing.

#ifndef FENCEPOST_REPORT_DIAGNOSIS_H
#define FENCEPOST_REPORT_DIAGNOSIS_H

#include "report/Paths.h"

namespace fencepost::report {

enum class Cause : uint8_t {
  Algorithm, ///< It fails without any reordering.
  Reordering,
  MissingSynchronisation,
  NotAtomic,
  Unknown
};

enum class FindingKind : uint8_t { Reordered, Release, Acquire, NotAtomic };

constexpr const char *spellingOf(Cause C) {
  return std::array{"algorithm", "reordering", "missing-synchronisation",
                    "not-atomic", "unknown"}[raw(C)];
}
constexpr const char *spellingOf(FindingKind K) {
  return std::array{"reordered", "release", "acquire", "not-atomic"}[raw(K)];
}

/// Two steps that the program fails to keep in order. They are one thread's,
/// unless Kind is NotAtomic.
struct Finding {
  FindingKind Kind;
  int First;
  int Second;
  std::string Text;
  std::string Advice;
  /// An earlier finding has the same advice, as for two threads in one
  /// function.
  bool Repeats = false;
  /// In the schedule that is shown, Second takes effect before First. If false,
  /// the model only allows that.
  bool Passed = false;

  // The rest is set only under a model that runsOutOfOrder.

  /// Why nothing holds Second back, as a clause. Text ends with it.
  std::string Reason;
  /// Of an update: its write is meant, not its read.
  bool FirstWrites = false;
  bool SecondWrites = false;
  bool MendsFirst = false; ///< The advice is about First rather than Second.
};

/// Following all the advice rules out this execution, though perhaps not
/// others.
struct Diagnosis {
  Cause Reason = Cause::Unknown;
  std::string Summary;
  std::vector<Finding> Findings;
  std::vector<Segment> Cycle; ///< Empty unless the findings come from one.
};

/// FailsUnderSc is about the program, and is empty if that was not settled.
/// With OneFile, places are given as lines alone.
Diagnosis diagnose(const FailureGraph &, const Schedule &,
                   std::optional<bool> FailsUnderSc, bool OneFile);

} // namespace fencepost::report

#endif
