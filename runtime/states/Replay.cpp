// Runs a counterexample of the state search again, to record it.

#include "states/Search.h"

namespace fencepost::states {
namespace {

class Player {
public:
  Player(Program &Subject, Recorder &Records, const Settings &How)
      : Records(Records), Rules(Subject, How) {}

  Result play(const Counterexample &, const Facts &);

private:
  enum Outcome : uint8_t { Moved, Stopped, Diverged };

  Outcome follow(const Path &);
  Result describeEndlessRun(const Counterexample &);

  Recorder &Records;
  Machine Rules;
  State S;
  std::vector<Move> Moves;
  std::array<bool, MaxThreads + 1> HasMoved{};
};

Player::Outcome Player::follow(const Path &Choices) {
  for (uint32_t Choice : Choices) {
    Rules.listMoves(S, Moves);
    uint8_t Flags = 0;
    if (Choice >= Moves.size())
      return Diverged;
    HasMoved[Moves[Choice].Slot] = true;
    if (!Rules.apply(S, Moves[Choice], Flags))
      return Stopped;
  }
  return Moved;
}

Result Player::describeEndlessRun(const Counterexample &Run) {
  bool IsDeadlock = Run.Is == Counterexample::Deadlock;
  Path Round = Run.Cycle;
  // Each thread that spins in one state shows one round of it.
  Rules.listMoves(S, Moves);
  for (uint32_t I = 0; IsDeadlock && Run.Cycle.empty() && I < Moves.size(); ++I)
    if (!Moves[I].Does.Spurious)
      Round.push_back(I);
  auto CycleStart = static_cast<int>(Records.size());
  HasMoved = {};
  const State Entry = S;
  if (follow(Round) != Moved)
    return Records.finishWithDivergence();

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
    return Records.finishWithDivergence();
  auto IsStuck = [&](unsigned Slot) {
    return Rules.isRunning(S, Slot) && (IsDeadlock || !HasMoved[Slot]);
  };
  if (IsStuck(Culprit))
    Records.addBlocked(Rules.restore(S, Culprit));
  for (unsigned Slot = 1; Slot < Rules.width(); ++Slot)
    if (Slot != Culprit && IsStuck(Slot))
      Records.addBlocked(Rules.restore(S, Slot));

  Result Found = IsDeadlock ? Records.finishWithDeadlock()
                 : Run.Is == Counterexample::Livelock
                     ? Records.finishWithFailure(
                           FailureKind::Livelock,
                           "values keep changing, but no thread enters a "
                           "critical section, finishes or rests")
                     : Records.finishWithFailure(
                           FailureKind::Starvation,
                           "thread " + std::to_string(raw(Run.Starving)) +
                               " never enters its critical section");
  if (!IsDeadlock && !Round.empty())
    Found.Failing.CycleStart = CycleStart;
  if (Run.Is == Counterexample::Starvation)
    Found.Failing.Starving = raw(Run.Starving);
  Found.Where = Rules.locationOf(S, Culprit);
  Records.trapIn(Rules.restore(S, Culprit));
  return Found;
}

Result Player::play(const Counterexample &Run, const Facts &Known) {
  Rules.enter(Known);
  Rules.record(Records);
  Records.start();
  Outcome Reached = Rules.start(S) ? follow(Run.WayIn) : Stopped;
  const Halt &Why = Rules.stop();
  Result Found = Reached == Stopped && Why.Why == Halt::Failure
                     ? Records.finishWithFailure(Why.Kind, Why.Message)
                 : Reached == Moved && Run.Is != Counterexample::Failure
                     ? describeEndlessRun(Run)
                     : Records.finishWithDivergence();
  Rules.leave();
  Found.Search = Engine::States;
  return Found;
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
  return Player(Subject, Records, How)
      .play(decode(Words).value_or(Counterexample{}), Known);
}

} // namespace fencepost::states
