// An execution as the answers that its threads get, by which one search can
// have another confirm what it has found.

#ifndef FENCEPOST_PROGRAM_GUIDE_H
#define FENCEPOST_PROGRAM_GUIDE_H

#include "program/Recorder.h"

namespace fencepost {

struct Cue {
  ThreadId Thread;
  OpKind Kind;
  Answer Reply;
  bool IsNewest; ///< It reads or follows the newest write.
};

/// How an execution goes on for ever without progress.
struct Standstill {
  FailureKind Kind = FailureKind::Deadlock; ///< Or Livelock, or Starvation.
  ThreadId Culprit = ThreadId::Main;        ///< The starving thread, if one is.
  std::vector<ThreadId> Stuck;              ///< They are shown as blocked.
};

struct Guide {
  std::vector<Cue> Cues;
  /// The cues from here on repeat for ever, if there is a standstill.
  size_t CycleStart = 0;
  std::optional<Standstill> Ends;
  bool Stops = false; ///< The last cue ends in a failure, a refusal or a limit.
};

/// Ends a recording that has come through one round of a standstill, which
/// began at step CycleStart. ThreadOf gives a thread as it is now.
template <typename F>
Result finishWithStandstill(Program &Subject, Recorder &Records,
                            const Standstill &Ends, size_t CycleStart,
                            F ThreadOf) {
  bool HasRound = Records.size() > CycleStart;
  for (ThreadId Each : Ends.Stuck)
    Records.addBlocked(ThreadOf(Each));
  Result Found =
      Ends.Kind == FailureKind::Deadlock ? Records.finishWithDeadlock()
      : Ends.Kind == FailureKind::Livelock
          ? Records.finishWithFailure(
                Ends.Kind, "values keep changing, but no thread enters "
                           "a critical section, finishes or rests")
          : Records.finishWithFailure(
                Ends.Kind, "thread " + std::to_string(raw(Ends.Culprit)) +
                               " never enters its critical section");
  if (Ends.Kind != FailureKind::Deadlock && HasRound)
    Found.Failing.CycleStart = static_cast<int>(CycleStart);
  if (Ends.Kind == FailureKind::Starvation)
    Found.Failing.Starving = raw(Ends.Culprit);
  Found.Where = Subject.locationOf(ThreadOf(Ends.Culprit));
  Records.trapIn(ThreadOf(Ends.Culprit));
  return Found;
}

} // namespace fencepost

#endif
