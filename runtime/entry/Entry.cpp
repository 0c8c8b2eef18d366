// Takes over the start of an instrumented binary: reads the options, checks
// each model, and publishes the results.

#include "entry/Checker.h"
#include "entry/Replay.h"
#include "entry/Sites.h"
#include "entry/Witness.h"
#include "options/Files.h"
#include "program/Calls.h"
#include "program/Tables.h"
#include "report/Publish.h"
#include "states/Diagram.h"
#include "workers/Run.h"
#include "workers/Signals.h"

namespace fencepost {
namespace {

constexpr int BadUsage = 2;
/// What the search under sc that explains a failure may take.
constexpr uint64_t DiagnosisWork = 4000000;

int complain(const std::string &Error) {
  std::fprintf(stderr, "fencepost: error: %s\n", Error.c_str());
  return BadUsage;
}

std::optional<std::string> prepare(Options &Opts) {
  if (const char *Line = std::getenv(OptionsVariable))
    if (auto Error = parseOptionString(Line, Opts))
      return std::string(OptionsVariable) + ": " + *Error;
  if (auto Error = checkOutputFiles(Opts))
    return Error;
  if (Opts.Search == Engine::States && Opts.Models == std::vector{Model::RC11})
    return "--engine=states is for sc, tso and pso; rc11 needs the graph "
           "search";
  return configure(Opts);
}

/// Says of each failure on a weak model whether it needs a reordering at all.
void diagnose(const Options &Opts, std::vector<Result> &Results) {
  auto FailsWeakly = [](const Result &R) {
    return R.Answer == Verdict::Violation && R.MemoryModel != Model::SC;
  };
  if (std::ranges::none_of(Results, FailsWeakly))
    return;
  Result Sc = Results.front();
  if (Sc.MemoryModel != Model::SC) {
    if (!Opts.Diagnose || interrupted())
      return;
    Options Quick = Opts;
    Quick.Random = std::min<uint64_t>(Opts.Random, 100);
    Quick.Overtaking = false;
    Sc = checkModel(Quick, Model::SC, DiagnosisWork);
  }
  if (Sc.Answer != Verdict::Verified && Sc.Answer != Verdict::Violation)
    return;
  for (Result &R : Results) {
    if (!FailsWeakly(R))
      continue;
    R.FailsUnderSc = Sc.Answer == Verdict::Violation;
    if (Sc.Answer == Verdict::Violation && Sc.Kind == R.Kind)
      adoptFailure(R, Sc);
  }
}

std::vector<Result> checkModels(const Options &Opts) {
  // An endless program gets no proof under rc11, so that search must not use up
  // a --timeout that the others could have finished in.
  std::optional<Result> Rc11;
  bool Implies = Opts.Models.back() == Model::RC11 && !Opts.Outcomes &&
                 !Opts.Starvation && !Opts.Overtaking && !Opts.Random &&
                 Opts.Search != Engine::States;
  if (Implies && Opts.Models.size() > 1)
    Rc11 = checkIfItEnds(Opts);

  std::vector<Result> Results;
  for (Model M : Opts.Models) {
    if (Rc11 && M == Model::RC11)
      Results.push_back(*Rc11);
    else if (Rc11 && Rc11->Answer == Verdict::Verified)
      Results.push_back({.MemoryModel = M,
                         .Answer = Verdict::Verified,
                         .ImpliedByRc11 = true});
    else
      Results.push_back(checkModel(Opts, M));
  }
  if (Opts.Search == Engine::States && Opts.Models.back() == Model::RC11)
    Results.back().Notes.emplace_back(
        "rc11 was checked by the graph search, since --engine=states is for "
        "sc, tso and pso");
  diagnose(Opts, Results);
  states::addDiagram(Opts, Results);
  return Results;
}

int explore(const Options &Opts) {
  std::span<const bool> Reached;
  if (!Opts.ReachedFile.empty())
    Reached = watchSites();
  if (auto Error = startWorkers(Opts, programDigest()))
    return complain(*Error);
  watchForInterrupts(Opts.Timeout);
  int Status = publish(checkModels(Opts), Opts);
  if (!Opts.ReachedFile.empty())
    if (auto Error =
            writeFileAtomically(Opts.ReachedFile, describeReached(Reached)))
      return complain(*Error);
  return Status;
}

int checkProgram(MainFunction Main, int Count, char **Arguments) {
  loadProgram(Main, Count, Arguments);
  Options Opts;
  std::optional<std::string> Error = loadTables(Count, Arguments);
  if (Error || (Error = prepare(Opts)))
    return complain(*Error);

  if (!Opts.SitesFile.empty()) {
    Error = writeFileAtomically(Opts.SitesFile, describeSites());
    return Error ? complain(*Error) : 0;
  }
  if (!Opts.Replay.empty()) {
    std::string Why;
    std::optional<Result> Replayed = replayToken(Opts, Why);
    return Replayed ? publish({*Replayed}, Opts) : complain(Why);
  }
  int Status = explore(Opts);
  stopWorkers();
  return Status;
}

} // namespace

/// The executable's entry point calls this. The C library's own would run the
/// constructors and main, which the main thread's fiber now does.
FENCEPOST_EXPORT int __libc_start_main(MainFunction Main, int Count,
                                       char **Arguments) {
  int Status = checkProgram(Main, Count, Arguments);
  std::fflush(nullptr);
  _exit(Status);
}

} // namespace fencepost
