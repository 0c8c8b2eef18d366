// Drives a state search in turns, and frees it as soon as it is over.

#include "entry/StateAttempt.h"

#include "entry/Qualify.h"
#include "entry/Witness.h"

namespace fencepost {

states::Settings stateSettings(const Options &Opts, Model M) {
  return {.MemoryModel = M,
          .Starvation = Opts.Starvation,
          .Overtaking = Opts.Overtaking,
          .Outcomes = Opts.Outcomes,
          .PartialOrder = Opts.PartialOrder && Opts.Shortcuts,
          .BufferBound = Opts.BufferBound,
          .Livelock = Opts.Liveness};
}

StateAttempt::StateAttempt(Workbench &Bench, const Options &Opts, Model M)
    : Bench(Bench), Opts(Opts), How(stateSettings(Opts, M)),
      MostBytes(Opts.MaxMemory) {}

uint64_t StateAttempt::advance(uint64_t Work) {
  constexpr uint64_t PatiencePerEffort = 100000;
  constexpr uint64_t WorkPerEffort = 60 * TurnWork;
  if (!Search) {
    // Views can differ in ever more ways while no variable grows.
    bool GivesUp = Opts.Search == Engine::Auto && !Opts.MaxStates &&
                   !states::hasExactMachine(How.MemoryModel);
    // Only a search without symmetry shows which thread starves.
    states::Settings Reduced = How;
    Reduced.Symmetry =
        Opts.Symmetry && Opts.Shortcuts && !Opts.Starvation && !Opts.Overtaking;
    Reduced.Merges = Opts.Summaries && Opts.Shortcuts;
    Search.emplace(Bench.Subject, Reduced,
                   states::Limits{.States = Opts.MaxStates,
                                  .Patience = PatiencePerEffort * Opts.Effort,
                                  .LooksAhead = Opts.Search == Engine::Auto,
                                  .Work = GivesUp ? WorkPerEffort * Opts.Effort
                                                  : UINT64_MAX},
                   Facts{});
    Line.emplace(How.MemoryModel);
  }
  Search->limitBytes(MostBytes);
  uint64_t Before = Search->work();
  bool Over = Search->advance(Work);
  uint64_t Done = Search->work() - Before;
  if (Over) {
    Found = conclude();
    Search.reset();
    Line.reset();
  } else if (Line && Line->due()) {
    Result Counts = result();
    Line->showStates(Counts.States, Counts.Transitions, bytes());
  }
  return Done;
}

Result StateAttempt::undecided(Result Found, const std::string &Why) {
  Undecided = true;
  Found.Answer = Verdict::Inconclusive;
  Found.Message = states::CannotDecide + Why;
  Found.Where = {};
  Found.Notes.clear();
  Found.Outcomes.reset();
  return Found;
}

graph::Confirmation StateAttempt::follow(const Guide &Way) const {
  return graph::follow(
      Bench.Subject, {.MemoryModel = How.MemoryModel, .Outcomes = How.Outcomes},
      Known, Way);
}

bool StateAttempt::confirmOutcomes(Result &Plain) const {
  auto IsReal = [this](const Guide &Way) {
    graph::Confirmation Real = follow(Way);
    return Real.IsFound && Real.Why.End == graph::Ending::Done;
  };
  bool AllAreReal = true;
  for (const auto &[Text, Ways] : Search->outcomeGuides()) {
    if (Plain.Outcomes && std::ranges::none_of(Ways, IsReal)) {
      Plain.Outcomes->erase(Text);
      AllAreReal = false;
    }
  }
  if (const auto &Bound = Search->outcomeBound(); Bound && Plain.Outcomes)
    FENCEPOST_INVARIANT(std::ranges::includes(*Bound, *Plain.Outcomes));
  return AllAreReal || Plain.Answer != Verdict::Verified;
}

Result StateAttempt::conclude() {
  Known = Search->facts();
  Result Plain = Search->result();
  GaveUp = Search->isHopeless() || Search->isOutOfMemory();
  Undecided = GaveUp || Search->isUndecided();
  if (Search->isOutOfMemory() && MostBytes < Opts.MaxMemory)
    Plain.Message = "the search stopped at " + std::to_string(Plain.States) +
                    " states; --engine=states lets it use all of --max-memory";
  qualify(Plain, {Search->remarks(), Known, Search->coversAnExecution()}, Opts);
  bool IsExact = states::hasExactMachine(How.MemoryModel);
  Plain.IsExhaustive &= IsExact;
  const std::string Unconfirmed =
      "it has found a path that may be no execution";
  if (std::optional<std::string> Pair = describePassedLoad(Known);
      Pair && Plain.Answer == Verdict::Verified)
    return undecided(Plain, std::string("its proof under ") +
                                nameOf(languageModel()) +
                                " does not carry over, since " + *Pair);
  if (!confirmOutcomes(Plain))
    return undecided(Plain, Unconfirmed);
  if (Plain.Answer != Verdict::Violation &&
      (IsExact || Plain.Answer != Verdict::Refused))
    return Plain;

  Result Shown;
  if (IsExact) {
    Shown = witnessStates(Bench, How, Opts, Known, Search->failing());
  } else {
    graph::Confirmation Real = follow(Search->guide());
    if (!Real.IsFound || Real.Why.End == graph::Ending::Limit)
      return undecided(Plain, Unconfirmed);
    if (Real.Why.End == graph::Ending::Refused)
      return {.MemoryModel = How.MemoryModel,
              .Answer = Verdict::Refused,
              .Message = Real.Why.Message,
              .Where = Real.Why.Where};
    Shown =
        witnessScript(Bench, How.MemoryModel, Opts, Real.Known, Real.Script);
  }
  Shown.Dropped = Plain.Dropped;
  Shown.States = Plain.States;
  Shown.Transitions = Plain.Transitions;
  Shown.StateBytes = Plain.StateBytes;
  Shown.Outcomes = Plain.Outcomes;
  Shown.Overtaking = Plain.Overtaking;
  return Shown;
}

Result StateAttempt::result() {
  if (Found)
    return *Found;
  Result Counts{.MemoryModel = How.MemoryModel, .Search = Engine::States};
  if (Search)
    Search->count(Counts);
  return Counts;
}

} // namespace fencepost
