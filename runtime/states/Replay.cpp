// Walks along a counterexample, to record it or to list its answers.

#include "states/Replay.h"

#include "states/BufferMachine.h"

namespace fencepost::states {
namespace {

class Walker {
public:
  enum Outcome : uint8_t { Moved, Stopped, Diverged };

  explicit Walker(Machine &Rules) : Rules(Rules) {}

  Outcome followWayIn(const Counterexample &Run) {
    return Rules.start(S) ? follow(Run.WayIn) : Stopped;
  }
  /// Goes once round the cycle. Nothing if it does not fit.
  std::optional<Standstill> followCycle(const Counterexample &);
  SuspendedThread &thread(ThreadId) const;

  std::vector<Cue> Cues;

private:
  Outcome follow(const Path &);

  Machine &Rules;
  State S;
  std::vector<Move> Moves;
  std::array<bool, MaxThreads + 1> HasMoved{};
};

SuspendedThread &Walker::thread(ThreadId Id) const {
  unsigned Slot = 1;
  while (Rules.threadIn(Slot) != Id)
    ++Slot;
  return Rules.restore(S, Slot);
}

Walker::Outcome Walker::follow(const Path &Choices) {
  for (uint32_t Choice : Choices) {
    Rules.listMoves(S, Moves);
    uint8_t Flags = 0;
    if (Choice >= Moves.size())
      return Diverged;
    const Move &M = Moves[Choice];
    HasMoved[M.Slot] = true;
    Cues.push_back({Rules.threadIn(M.Slot), Rules.local(S, M.Slot).Next.Kind,
                    M.Reply, M.Age == 0});
    if (!Rules.apply(S, M, Flags))
      return Stopped;
  }
  return Moved;
}

std::optional<Standstill> Walker::followCycle(const Counterexample &Run) {
  bool IsDeadlock = Run.Is == Counterexample::Deadlock;
  Path Round = Run.Cycle;
  // Each thread that spins in one state shows one round of it.
  Rules.listMoves(S, Moves);
  for (uint32_t I = 0; IsDeadlock && Run.Cycle.empty() && I < Moves.size(); ++I)
    if (!Moves[I].Does.Spurious && !Moves[I].Age)
      Round.push_back(I);
  HasMoved = {};
  const State Entry = S;
  if (follow(Round) != Moved)
    return std::nullopt;

  // The steps that are shown as repeating for ever lead back to their start.
  for (unsigned Slot = 1; Slot < Rules.width(); ++Slot)
    FENCEPOST_INVARIANT(Rules.local(S, Slot).Next.Cell ==
                        Rules.local(Entry, Slot).Next.Cell);

  unsigned Culprit = 0;
  for (unsigned Slot = Rules.width(); Slot-- > 1;)
    if (Rules.isRunning(S, Slot) &&
        (Run.Is != Counterexample::Starvation ||
         Rules.threadIn(Slot) == Run.Starving) &&
        (!Culprit || Rules.local(S, Slot).Next.Kind != OpKind::Join))
      Culprit = Slot;
  if (!Culprit)
    return std::nullopt;
  Standstill Ends{.Kind = IsDeadlock ? FailureKind::Deadlock
                          : Run.Is == Counterexample::Livelock
                              ? FailureKind::Livelock
                              : FailureKind::Starvation,
                  .Culprit = Rules.threadIn(Culprit)};
  for (unsigned Slot = 1; Slot < Rules.width(); ++Slot)
    if (Rules.isRunning(S, Slot) && (IsDeadlock || !HasMoved[Slot]))
      Ends.Stuck.insert(Slot == Culprit ? Ends.Stuck.begin() : Ends.Stuck.end(),
                        Rules.threadIn(Slot));
  return Ends;
}

} // namespace

Path encode(const Counterexample &Run) {
  Path Words{Run.Is, raw(Run.Starving),
             static_cast<uint32_t>(Run.Cycle.size())};
  Words.insert(Words.end(), Run.WayIn.begin(), Run.WayIn.end());
  Words.insert(Words.end(), Run.Cycle.begin(), Run.Cycle.end());
  return Words;
}

std::optional<Counterexample> decode(const Path &Words) {
  if (Words.size() < 3 || Words[0] > Counterexample::Starvation ||
      Words[1] >= MaxThreads || Words[2] > Words.size() - 3)
    return std::nullopt;
  auto Cycle = Words.end() - Words[2];
  return Counterexample{static_cast<Counterexample::Shape>(Words[0]),
                        {Words.begin() + 3, Cycle},
                        {Cycle, Words.end()},
                        static_cast<ThreadId>(Words[1])};
}

Result replay(Program &Subject, Recorder &Records, const Settings &How,
              const Facts &Known, const Path &Words) {
  Counterexample Run = decode(Words).value_or(Counterexample{});
  BufferMachine Rules(Subject, How);
  Rules.enter(Known);
  Rules.record(Records);
  Records.start();
  Walker Walk(Rules);
  Walker::Outcome Reached = Walk.followWayIn(Run);
  size_t CycleStart = Records.size();
  std::optional<Standstill> Ends;
  if (Reached == Walker::Moved && Run.Is != Counterexample::Failure)
    Ends = Walk.followCycle(Run);

  const Halt &Why = Rules.stop();
  Result Found =
      Ends ? finishWithStandstill(Subject, Records, *Ends, CycleStart,
                                  [&Walk](ThreadId Id) -> SuspendedThread & {
                                    return Walk.thread(Id);
                                  })
      : Reached == Walker::Stopped && Why.Why == Halt::Failure
          ? Records.finishWithFailure(Why.Kind, Why.Message)
          : Records.finishWithDivergence();
  Rules.leave();
  Found.Search = Engine::States;
  return Found;
}

Guide guideTo(Machine &Rules, const Counterexample &Run) {
  Walker Walk(Rules);
  Guide Made;
  bool IsIn = Walk.followWayIn(Run) == Walker::Moved;
  Made.Stops = !IsIn;
  Made.CycleStart = Walk.Cues.size();
  if (IsIn && Run.Is != Counterexample::Failure)
    Made.Ends = Walk.followCycle(Run);
  Made.Cues = std::move(Walk.Cues);
  return Made;
}

} // namespace fencepost::states
