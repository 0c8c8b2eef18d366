// The names that reports give to verdicts, failures, steps and orders.

#ifndef FENCEPOST_TRACE_NAMES_H
#define FENCEPOST_TRACE_NAMES_H

#include "trace/Result.h"

namespace fencepost {

constexpr const char *nameOf(Verdict V) {
  return std::array{"verified", "violation", "inconclusive", "refused"}[raw(V)];
}

constexpr const char *nameOf(FailureKind K) {
  return std::array{"assertion",    "mutual-exclusion", "data-race",
                    "deadlock",     "livelock",         "starvation",
                    "memory-error", "misuse",           "crash"}[raw(K)];
}

/// As a heading.
constexpr const char *titleOf(FailureKind K) {
  return std::array{"Failed assertion",
                    "Broken mutual exclusion",
                    "Data race",
                    "Deadlock",
                    "Livelock",
                    "Starvation",
                    "Memory error",
                    "Misuse",
                    "Crash"}[raw(K)];
}

inline constexpr std::array StepKindNames{
    "load",   "store",       "update",  "fence",        "flush",
    "create", "join",        "finish",  "choose",       "enter",
    "leave",  "noncritical", "doorway", "atomic-begin", "atomic-end",
    "free",   "blocked",     "failure", "run-on"};
constexpr const char *nameOf(StepKind K) { return StepKindNames[raw(K)]; }

constexpr const char *spellingOf(Order O) {
  return std::array{"plain",   "relaxed", "acquire",
                    "release", "acq_rel", "seq_cst"}[raw(O)];
}

/// The JSON's names for the enumerators of Variety and of Dependency::Use.
inline constexpr std::array VarietyNames{
    "simple",    "exchange", "arithmetic", "compare-exchange",
    "no-result", "dmb-st",   "dsb-st",     "isb",
    "exclusive", "library",  "bookkeeping"};
inline constexpr std::array UseNames{"address", "data", "control", "forwarded"};
static_assert(VarietyNames.size() == raw(Variety::Bookkeeping) + 1 &&
              UseNames.size() == Dependency::Forwarded + 1);

} // namespace fencepost

#endif
