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
  if (!Search) {
    Search.emplace(Bench.Subject, How,
                   states::Limits{.States = Opts.MaxStates,
                                  .Patience = PatiencePerEffort * Opts.Effort,
                                  .LooksAhead = Opts.Search == Engine::Auto},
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

Result StateAttempt::conclude() {
  Known = Search->facts();
  Result Plain = Search->result();
  GaveUp = Search->isHopeless() || Search->isOutOfMemory();
  if (Search->isOutOfMemory() && MostBytes < Opts.MaxMemory)
    Plain.Message = "the search stopped at " + std::to_string(Plain.States) +
                    " states; --engine=states lets it use all of --max-memory";
  qualify(Plain, {Search->remarks(), Known, Search->coversAnExecution()}, Opts);
  if (Plain.Answer != Verdict::Violation)
    return Plain;
  Result Shown = witnessStates(Bench, How, Opts, Known, Search->failing());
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
