// Looks briefly for a load-buffering race, and then for a proof that it does no
// harm.

#include "entry/BufferingHint.h"

#include "entry/Qualify.h"
#include "program/Tables.h"
#include "support/Interrupt.h"

namespace fencepost {
namespace {

/// What each search gets, in all its restarts: some hundredths of a second.
constexpr uint64_t HintWork = 300000;

/// Without such a read, no write can pass one.
bool hasLooseRead(const Options &Opts) {
  for (const ModuleTable *M : modules())
    for (const Site &S : std::span(M->Sites, M->SiteCount))
      if (S.Kind <= SiteKind::CompareExchange && S.Kind != SiteKind::Store &&
          !acquires(S.Ordering) && !(S.Flags & Site::Branches) &&
          (S.Ordering != Order::Plain ||
           (Opts.VolatileIsRelaxed && (S.Flags & Site::Volatile))))
        return true;
  return false;
}

/// Whether it covers every execution, and none fails. Zero rounds is no bound.
bool proves(Workbench &Bench, uint32_t Rounds, Facts &Known) {
  graph::Settings How{.MemoryModel = loadBufferingModel(),
                      .LoopBound = Rounds,
                      .BoundAllLoops = Rounds != 0};
  for (uint64_t Spent = 0; Spent < HintWork && !interrupted();) {
    graph::UnitReport Report =
        Bench.Graphs.explore(How, Known, {}, HintWork - Spent);
    Spent += Report.Steps + 1000;
    Known = Report.Known;
    if (Report.End != graph::Ending::Learnt)
      return Report.End == graph::Ending::Done && !Report.Cut &&
             !Report.Deadlock && Report.Remaining.empty() &&
             Report.Postponed.empty();
  }
  return false;
}

} // namespace

void hintAtLoadBuffering(Workbench &Bench, const Options &Opts,
                         std::vector<Result> &Results) {
  auto Proof =
      std::ranges::find(Results, languageModel(), &Result::MemoryModel);
  if (Opts.Models != defaultModels() || Proof == Results.end() ||
      Proof->Answer != Verdict::Verified || !hasLooseRead(Opts))
    return;
  // A depth-first search that is cut short has varied only the last rounds.
  Facts Known;
  for (uint32_t Rounds : {2, 8, 0})
    if (proves(Bench, Rounds, Known))
      return;
  if (std::optional<std::string> Pair = describePassedLoad(Known))
    Proof->Notes.push_back(*Pair + " on Arm and RISC-V, but not under " +
                           nameOf(languageModel()) +
                           "; try --model=" + nameOf(loadBufferingModel()));
}

} // namespace fencepost
