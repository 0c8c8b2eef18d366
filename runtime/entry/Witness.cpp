// A token holds all that gives its path a meaning, so a replay needs no other
// option.

#include "entry/Witness.h"

#include "graph/Follow.h"
#include "graph/Sampling.h"
#include "program/Native.h"
#include "program/Sightings.h"
#include "program/Tables.h"
#include "support/Invariant.h"

namespace fencepost {
namespace {

/// Part of the token's format.
enum TokenFlag : uint16_t {
  NoReduction = 1,
  WithOutcomes = 2,
  RelaxedVolatile = 4,
  Starvation = 8,
  Overtaking = 16,
  AllLoopsBounded = 32,
  Sampled = 64,
  NoShortcuts = 128
};

/// Back edges in one step, if --loop-bound is not higher: a second's worth.
constexpr uint64_t LocalRounds = 100000000;

/// Completes a token with what the options say of every search, and plays it.
Result witness(Workbench &Bench, Token T, const Options &Opts, bool Reduces) {
  T.Binary = programDigest();
  T.Flags |= (Reduces ? 0 : NoReduction) | (Opts.Outcomes ? WithOutcomes : 0) |
             (Opts.VolatileIsRelaxed ? RelaxedVolatile : 0) |
             (Opts.Shortcuts ? 0 : NoShortcuts);
  T.ExitStatus = Opts.ExitStatus;
  T.Overrides = Opts.Overrides;
  return play(Bench, T);
}

} // namespace

Result play(Workbench &Bench, const Token &T) {
  bool Reduces = !(T.Flags & NoReduction), Outcomes = T.Flags & WithOutcomes;
  graph::Settings Graphs{T.MemoryModel, Reduces, Outcomes, T.LoopBound,
                         (T.Flags & AllLoopsBounded) != 0};
  // The state search's bound is that of the buffers.
  states::Settings States{T.MemoryModel,
                          (T.Flags & Starvation) != 0,
                          (T.Flags & Overtaking) != 0,
                          Outcomes,
                          Reduces,
                          T.LoopBound};
  Program &Subject = Bench.Subject;
  Recorder &Records = Bench.Records;
  Result Found;
  if (T.Search == Engine::Probes)
    Found =
        graph::replayProbe(Subject, Records, T.MemoryModel, T.Known, T.Steps);
  else if (T.Search == Engine::States && states::hasExactMachine(T.MemoryModel))
    Found = states::replay(Subject, Records, States, T.Known, T.Steps);
  else if (T.Search == Engine::States)
    Found = graph::replayScript(Subject, Records, Graphs, T.Known, T.Steps);
  else if (T.Flags & Sampled)
    Found = graph::replaySample(Subject, Records, Graphs, T.Known, T.Steps);
  else
    Found = Bench.Graphs.replay(Records, Graphs, T.Known, T.Steps);
  if (Found.Answer == Verdict::Violation)
    Found.Replay = encodeToken(T);
  return Found;
}

Options optionsOf(const Token &T, const Options &Given) {
  Options Its = Given;
  Its.Models = {T.MemoryModel};
  Its.Search = T.Search;
  Its.Symmetry = Its.PartialOrder = !(T.Flags & NoReduction);
  Its.Shortcuts = !(T.Flags & NoShortcuts);
  Its.Outcomes = T.Flags & WithOutcomes;
  Its.VolatileIsRelaxed = T.Flags & RelaxedVolatile;
  Its.Starvation = T.Flags & Starvation;
  Its.Overtaking = T.Flags & Overtaking;
  if (T.Search == Engine::States)
    Its.BufferBound = T.LoopBound;
  else if (T.Flags & AllLoopsBounded)
    Its.LoopBound = T.LoopBound;
  Its.ExitStatus = T.ExitStatus;
  Its.Overrides.insert(Its.Overrides.begin(), T.Overrides.begin(),
                       T.Overrides.end());
  return Its;
}

std::optional<std::string> configure(const Options &Opts, bool FirstEdition) {
  for (const OrderOverride &O : Opts.Overrides) {
    if (O.SiteIndex >= siteCount() ||
        siteAt(O.SiteIndex).Kind > SiteKind::Fence)
      return "--order: site " + std::to_string(O.SiteIndex) +
             " is no access or fence of this binary";
    overrideOrder(O.SiteIndex, O.Ordering, O.FailureOrdering);
  }
  SelfChecking = Opts.SelfCheck;
  configureProgram(
      {.VolatileIsRelaxed = Opts.VolatileIsRelaxed,
       .Shortcuts = Opts.Shortcuts,
       .ExitStatus = Opts.ExitStatus,
       .LocalRoundLimit = std::max<uint64_t>(LocalRounds, Opts.LoopBound),
       .MemoryLimit = Opts.MaxMemory,
       .FirstEdition = FirstEdition});
  return std::nullopt;
}

Result witnessGraph(Workbench &Bench, const graph::Settings &How,
                    const Options &Opts, const Facts &Known,
                    const Path &Steps) {
  Facts Assumed = Known;
  std::erase_if(Assumed, isSighting);
  return witness(Bench,
                 {0, How.MemoryModel, Engine::Graph,
                  How.BoundAllLoops ? uint32_t{AllLoopsBounded} : 0,
                  How.LoopBound, Assumed, Steps},
                 Opts, How.Symmetry);
}

Result witnessSample(Workbench &Bench, const graph::Settings &How,
                     const Options &Opts, const Facts &Known,
                     const Path &Seed) {
  return witness(Bench,
                 {0, How.MemoryModel, Engine::Graph, Sampled, 0, Known, Seed},
                 Opts, true);
}

Result witnessStates(Workbench &Bench, const states::Settings &How,
                     const Options &Opts, const Facts &Known,
                     const Path &Steps) {
  uint32_t Flags =
      (How.Starvation ? Starvation : 0) | (How.Overtaking ? Overtaking : 0);
  return witness(Bench,
                 {0, How.MemoryModel, Engine::States, Flags, How.BufferBound,
                  Known, Steps},
                 Opts, How.PartialOrder);
}

Result witnessScript(Workbench &Bench, Model M, const Options &Opts,
                     const Facts &Known, const Path &Script) {
  return witness(Bench, {0, M, Engine::States, 0, 0, Known, Script}, Opts,
                 true);
}

Result witnessProbe(Workbench &Bench, const Options &Opts,
                    const graph::Prober::Finding &Found) {
  Result Shown{.MemoryModel = Found.Under,
               .Answer = Verdict::Refused,
               .Message = Found.Why.Message,
               .Where = Found.Why.Where};
  for (const Path *Steps : {&Found.Shortened, &Found.Original})
    if (Found.Why.End == graph::Ending::Violation &&
        Shown.Answer != Verdict::Violation)
      Shown = witness(
          Bench, {0, Found.Under, Engine::Probes, 0, 0, Found.Known, *Steps},
          Opts, true);
  return Shown;
}

void adoptFailure(Result &Found, const Result &Other) {
  Found.Message = Other.Message;
  Found.Where = Other.Where;
  Found.Failing = Other.Failing;
  orderSteps(Found.Failing, Found.MemoryModel);
  Found.Replay = Other.Replay;
  Found.Notes = Other.Notes;
}

} // namespace fencepost
