// Takes over the start of an instrumented binary: reads the options, checks
// each model, and publishes the results.

#include "entry/BufferingHint.h"
#include "entry/Diagram.h"
#include "entry/OtherBranch.h"
#include "entry/Replay.h"
#include "entry/Sites.h"
#include "entry/Tournament.h"
#include "entry/Witness.h"
#include "options/Files.h"
#include "program/Calls.h"
#include "program/Native.h"
#include "program/Tables.h"
#include "report/Publish.h"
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
  return configure(Opts);
}

/// Says of each failure on a weak model whether it needs a reordering at all.
void diagnose(Workbench &Bench, const Options &Opts,
              std::vector<Result> &Results) {
  auto FailsWeakly = [](const Result &R) {
    return R.Answer == Verdict::Violation && reorders(R.MemoryModel);
  };
  if (std::ranges::none_of(Results, FailsWeakly))
    return;
  Result Sc = Results.front();
  if (reorders(Sc.MemoryModel)) {
    if (!Opts.Diagnose || interrupted())
      return;
    Options Quick = Opts;
    Quick.Random = std::min<uint64_t>(Opts.Random, 100);
    Quick.Overtaking = false;
    Quick.Models = {strongestModel()};
    Sc = checkModels(Bench, Quick, DiagnosisWork).front();
  }
  if (Sc.Answer != Verdict::Verified && Sc.Answer != Verdict::Violation)
    return;
  for (Result &R : Results) {
    if (!FailsWeakly(R))
      continue;
    R.FailsUnderSc = Sc.Answer == Verdict::Violation;
    if (Sc.Answer == Verdict::Violation && Sc.Kind == R.Kind && !R.ImpliedBy)
      adoptFailure(R, Sc);
  }
}

/// Says which result counts, where C's model objects to a program with AArch64
/// assembly.
void noteAssembly(std::vector<Result> &Results) {
  if (std::ranges::any_of(Results, [](const Result &R) {
        return R.MemoryModel == ownMachine() && R.Answer == Verdict::Refused;
      }))
    return;
  bool HasAssembly = false;
  for (size_t I = 0; I < siteCount(); ++I)
    HasAssembly |= siteAt(I).Exactly != Form::None;
  for (Result &R : Results)
    if (HasAssembly && racesAreErrors(R.MemoryModel) && !R.ImpliedBy &&
        (R.Answer == Verdict::Violation || R.Answer == Verdict::Refused))
      R.Notes.push_back(
          std::string("C gives assembly no meaning; what the processor does "
                      "with this program is the result under ") +
          nameOf(ownMachine()));
}

int explore(Workbench &Bench, const Options &Opts) {
  std::span<const bool> Reached;
  if (!Opts.ReachedFile.empty())
    Reached = watchSites();
  if (auto Error = startWorkers(Opts, programDigest(), Bench.Graphs))
    return complain(*Error);
  watchForInterrupts(Opts.Timeout);
  limitMemory(Opts.MaxMemory);
  Publisher Reports(Opts);
  std::vector<Result> Results = checkModels(
      Bench, Opts, UINT64_MAX,
      [&](const std::vector<Result> &SoFar) { Reports.announce(SoFar); });
  diagnose(Bench, Opts, Results);
  hintAtLoadBuffering(Bench, Opts, Results);
  addDiagram(Bench, Opts, Results);
  noteOtherBranch(Results);
  noteAssembly(Results);
  int Status = Reports.publish(Results);
  if (!Opts.ReachedFile.empty())
    if (auto Error =
            writeFileAtomically(Opts.ReachedFile, describeReached(Reached)))
      return complain(*Error);
  return Status;
}

int checkProgram(MainFunction Main, int Count, char **Arguments) {
  Workbench Bench(loadProgram(Main, Count, Arguments), nativeRecorder());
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
    std::optional<Result> Replayed = replayToken(Bench, Opts, Why);
    return Replayed ? Publisher(Opts).publish({*Replayed}) : complain(Why);
  }
  int Status = explore(Bench, Opts);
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
