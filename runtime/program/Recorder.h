// The interface through which a search has one execution written down in full,
// as it replays that for a report.

#ifndef FENCEPOST_PROGRAM_RECORDER_H
#define FENCEPOST_PROGRAM_RECORDER_H

#include "program/Program.h"
#include "program/WriteOrder.h"

namespace fencepost {

/// Two accesses that make a failure together; the second is the later.
struct Conflict {
  FailureKind Kind;
  Address Word;
  ByteMask Bytes;
  ThreadId First;
  const Site *FirstSite; ///< Null if unknown.
  ThreadId Second;
  /// Whether the second is the operation that its thread has asked for.
  bool SecondIsScheduled = false;
};

inline constexpr const char *DivergenceMessage =
    "the program behaved differently when the same execution was run again: "
    "it depends on something that is not modelled";

/// The program adds its plain accesses itself. Steps are named by their index
/// in the trace.
class Recorder {
public:
  virtual ~Recorder() = default;

  virtual void start() = 0;
  /// Ends the recording, and gives the verdict, place and trace.
  virtual Result finishWithFailure(FailureKind, std::string Message) = 0;
  /// After addBlocked for each thread.
  Result finishWithDeadlock() {
    return finishWithFailure(FailureKind::Deadlock,
                             "no unfinished thread can get on");
  }
  /// The execution did not fail as it had before.
  Result finishWithDivergence() {
    Result Found = finishWithFailure({}, DivergenceMessage);
    Found.Answer = Verdict::Refused;
    Found.Failing = {};
    return Found;
  }

  /// The thread's Next is being answered. Returns Step::None for an operation
  /// that leaves no step.
  virtual int addOperation(const SuspendedThread &, const Answer &,
                           const Effect &, const Origins &) = 0;
  /// Follows addOperation, with its result, if the operation is an event of a
  /// graph. The step gets its dependencies.
  virtual void addEvent(const SuspendedThread &, int Made) = 0;
  /// A write takes effect before its thread has come to it. Returns a number
  /// that stands for its step, in Origins, until keepPromise names that.
  virtual int addPromise(Address Cell, size_t Size, const Origins &After) = 0;
  virtual void keepPromise(int Promise, int Write) = 0;
  virtual void addFlush(int Store) = 0;
  /// The thread is stuck at its Next.
  virtual void addBlocked(const SuspendedThread &) = 0;
  /// Marks both accesses as the culprits, and describes the failure.
  virtual std::string addConflict(const Conflict &) = 0;
  virtual size_t size() const = 0;

  /// What an access that goes to memory now reads.
  virtual Origins lastWrites(Address Cell, size_t Size) const = 0;
  /// Gives a write its place in coherence order.
  virtual void placeWrite(int Write, const Origins &After) = 0;

  /// A value as the source would spell one of that cell.
  virtual std::string format(Value, Address Cell, size_t Size) const = 0;
  /// The library function that the thread's Next belongs to, or null.
  virtual const char *callOf(const SuspendedThread &) const = 0;
  /// If a debugger waits for failures, stops in it with the thread's stack. The
  /// thread cannot be resumed afterwards.
  virtual void trapIn(SuspendedThread &) = 0;
};

} // namespace fencepost

#endif
