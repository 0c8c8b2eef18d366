// Runs an instrumented binary.

#include "driver/Explore.h"

#include "driver/Target.h"
#include "options/Files.h"

#include <csignal>
#include <cstdlib>

namespace fencepost::driver {
namespace {

Command searchCommand(const Arguments &Words, const Options &Settings) {
  const Platform &Target = targetOfProgram(Words.front());
  Command Search{.Words = launcherOf(Target)};
  Search.Words += Words;
  Search.Environment[OptionsVariable] = formatOptionString(Settings);
  // The other platform's runtime has other default models.
  if (!Target.isNative())
    Search.Environment[OptionsVariable] +=
        " --model=" + namesOf(Settings.Models);
  // The binary must load this installation's runtime, which understands these
  // options, even if the installation that it was linked against has moved.
  std::string &Libraries = Search.Environment["LD_LIBRARY_PATH"];
  Libraries = libraryPathOf(Target);
  if (const char *Inherited = getenv("LD_LIBRARY_PATH");
      Inherited && *Inherited)
    Libraries.append(":").append(Inherited);
  return Search;
}

} // namespace

ExitCode explore(const Arguments &Words, const Options &Settings,
                 const Redirection &Streams) {
  Command Search = searchCommand(Words, Settings);
  Search.Streams = Streams;
  Ending End = run(Search);
  if (End.Signal == 0 && End.Status <= ExitInternal)
    return static_cast<ExitCode>(End.Status);

  throwIfInterrupted();
  if (End.Signal == SIGPIPE)
    throw Interrupted(SIGPIPE);
  if (End.Signal == SIGKILL)
    throw Error("the search was killed by " + describeSignal(SIGKILL) +
                    " and gave no verdict; if the machine ran out of memory, "
                    "lower --max-memory",
                ExitInternal);
  if (End.Signal != 0)
    throw Error("the search was killed by " + describeSignal(End.Signal) +
                    " and gave no verdict",
                ExitInternal);
  constexpr int LoaderFailure = 127;
  if (End.Status == LoaderFailure)
    throw Error("the dynamic loader could not start the program");
  throw Error("the search ended with status " + std::to_string(End.Status) +
                  " and gave no verdict",
              ExitInternal);
}

void handOverToDebugger(const Arguments &Words, const Options &Settings) {
  std::string Status;
  if (!readFile("/proc/self/status", Status) &&
      Status.find("TracerPid:\t0\n") == std::string::npos &&
      targetOfProgram(Words.front()).isNative())
    become(searchCommand(Words, Settings));
}

} // namespace fencepost::driver
