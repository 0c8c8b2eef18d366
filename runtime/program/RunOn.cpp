// Any partial execution stays consistent if every further access reads or
// follows the newest write, and memory holds just those writes. So the threads
// can *run on* from there with direct operations (see Direct.cpp), taking turns
// when one waits or has had its share. A failure that they meet is real.

#include "program/RunOn.h"

#include "program/Recording.h"
#include "program/Running.h"
#include "support/Interrupt.h"

namespace fencepost {
namespace {

/// A round of a wait may have begun in the pass before, and a thread may move
/// from one wait to another without writing.
constexpr unsigned IdlePassesOfDeadlock = 3;
/// Short at first, so that a thread that stops the others is soon reached.
constexpr uint64_t FirstShare = 61;

class RoundRobin {
public:
  RoundRobin(std::span<SuspendedThread *const> Given, uint64_t Work);

  RunOnEnd run();

private:
  bool hasFinished(Value Id) const {
    return std::ranges::any_of(Threads, [Id](const Thread *T) {
      return raw(T->Id) == Id && T->Next.Kind == OpKind::Finish;
    });
  }
  bool canRun(const Thread &T) const {
    return T.Next.Kind != OpKind::Finish &&
           (T.Next.Kind != OpKind::Join || hasFinished(T.Next.A));
  }
  std::optional<RunOnEnd> giveTurn(Thread &);
  std::optional<RunOnEnd> checkLimits();
  void recordDeadlock() const;

  std::vector<Thread *> Threads;
  uint64_t Deadline;
  uint64_t Share = FirstShare;
  uint64_t NextWatch = TheTurn.work() + WorkPerWatch;
  bool IsIdle = false; ///< In this pass, every thread has ended by waiting.
};

bool isInBlock(const Thread *T) {
  return T->AtomicDepth || T->Next.Kind == OpKind::AtomicEnd;
}

RoundRobin::RoundRobin(std::span<SuspendedThread *const> Given, uint64_t Work)
    : Deadline(TheTurn.work() + std::min(Work, UINT64_MAX / 2)) {
  for (SuspendedThread *Each : Given) {
    Threads.push_back(&fiberOf(*Each));
    std::span<char> Bytes = snapshotOf(*Threads.back());
    TheMemory.Undo.saveBlock(Bytes.data(), Bytes.size());
  }
  if (auto Owner = std::ranges::find_if(Threads, isInBlock);
      Owner != Threads.end())
    std::rotate(Threads.begin(), Owner, Threads.end());
}

/// A replay must get as far as the search did, whatever the time.
std::optional<RunOnEnd> RoundRobin::checkLimits() {
  if (TheTurn.work() >= NextWatch) {
    NextWatch = TheTurn.work() + WorkPerWatch;
    watchMemory();
  }
  if (TheTurn.work() > Deadline || (interrupted() && !Running.Recording))
    return RunOnEnd::TooLong;
  if (TheMemory.Undo.bytes() > TheMemory.Undo.Limit)
    return RunOnEnd::Abandoned;
  return std::nullopt;
}

std::optional<RunOnEnd> RoundRobin::giveTurn(Thread &T) {
  // A thread that waits with a lock held may let go of it in mid-round.
  Running.PausesAtWrite = T.Next.Kind == OpKind::Wait && T.Waits.Locks.Held;
  while (canRun(T)) {
    if (T.Next.Kind == OpKind::Exit)
      return RunOnEnd::Exited;
    if (T.Next.Kind == OpKind::Dropped)
      return RunOnEnd::Abandoned;
    if (std::optional<RunOnEnd> End = checkLimits())
      return End;
    if (T.Next.Kind == OpKind::Create)
      Threads.push_back(&prepareChild(T));
    TheTurn.Reply = {};
    TheTurn.Effort += 8;
    resumeForRounds(T, Share);
    OpKind Asked = T.Next.Kind;
    if (Asked == OpKind::Halt)
      return RunOnEnd::Halted;
    if (Asked == OpKind::Wait || Asked == OpKind::Update)
      return isInBlock(&T) ? std::optional(RunOnEnd::Abandoned) : std::nullopt;
    // A round that only reads may ask whether to return spuriously.
    IsIdle &= Asked == OpKind::Choose && T.Next.B;
    if ((Asked == OpKind::Pause || Asked == OpKind::Noncritical) &&
        !isInBlock(&T))
      break;
  }
  return std::nullopt;
}

void RoundRobin::recordDeadlock() const {
  recordRunOn(ThreadId::Main);
  for (bool Joins : {false, true})
    for (const Thread *T : Threads)
      if (T->Next.Kind != OpKind::Finish &&
          (T->Next.Kind == OpKind::Join) == Joins)
        recordStuck(*T);
}

RunOnEnd RoundRobin::run() {
  for (unsigned IdlePasses = 0; IdlePasses < IdlePassesOfDeadlock;) {
    uint64_t Changed = Running.ChangedWords;
    IsIdle = true;
    // NOLINTNEXTLINE(modernize-loop-convert): a turn may add threads.
    for (size_t I = 0; I < Threads.size(); ++I)
      if (std::optional<RunOnEnd> End = giveTurn(*Threads[I]))
        return *End;
    IdlePasses = IsIdle && Running.ChangedWords == Changed ? IdlePasses + 1 : 0;
    Share = std::min(2 * Share + 1, RoundsPerCheck);
  }
  if (std::ranges::all_of(Threads, [](const Thread *T) {
        return T->Next.Kind == OpKind::Finish;
      }))
    return RunOnEnd::Exited;
  if (Running.Recording)
    recordDeadlock();
  return RunOnEnd::Deadlock;
}

} // namespace

RunOnEnd runOn(std::span<SuspendedThread *const> Threads, uint64_t Work) {
  // All of it is one step for the trail, so each word is saved once.
  ++TheMemory.Step;
  Running.RunningOn = true;
  RunOnEnd End = RoundRobin(Threads, Work).run();
  Running.RunningOn = Running.PausesAtWrite = false;
  return End;
}

} // namespace fencepost
