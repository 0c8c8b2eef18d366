// The fencepost command: picks the subcommand and runs it.

#include "driver/Main.h"
#include "Binary.h"
#include "Help.h"
#include "driver/Build.h"
#include "driver/Configuration.h"
#include "driver/Explore.h"
#include "driver/Flags.h"
#include "driver/Invocation.h"
#include "driver/OwnFiles.h"
#include "driver/Toolchain.h"
#include "options/Files.h"
#include "options/Words.h"
#include "report/Arguments.h"

#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <sys/stat.h>

using namespace fencepost;
using namespace fencepost::driver;

namespace {

int exploreOrDebug(const Arguments &Words, const Options &Settings) {
  if (!Settings.Replay.empty())
    handOverToDebugger(Words, Settings);
  return explore(Words, Settings);
}

void keepCopy(const std::string &Binary, const std::string &Copy) {
  std::string Content;
  throwIf(readFile(Binary, Content));
  throwIf(writeFileAtomically(Copy, Content));
  struct stat Status = {};
  if (stat(Copy.c_str(), &Status) == 0 && S_ISREG(Status.st_mode))
    chmod(Copy.c_str(), Status.st_mode | S_IXUSR);
}

int checkCommand(const Arguments &Words) {
  Invocation Call = parseInvocation(Words, {"--keep=", "--arguments="});
  if (Call.has("--keep"))
    checkOutput({"--keep", Call.Own["--keep"]}, Call);
  catchInterrupts();
  Workspace Space;
  std::string Binary =
      buildProgram({.Files = Call.Files, .Flags = Call.Rest}, Space);
  if (Call.has("--keep"))
    keepCopy(Binary, Call.Own["--keep"]);
  setenv(ArgumentsVariable, joinWords(Call.ProgramArguments).c_str(), 1);
  announceOwnFiles(Call, Space);
  Arguments Program = {Binary};
  return exploreOrDebug(Program += Call.ProgramArguments, Call.Settings);
}

int runCommand(const Arguments &Words) {
  Invocation Call = parseInvocation(Words, {}, Takes::Program);
  if (Call.Files.size() > 1)
    throw Error("run takes one binary; its own arguments go after --");
  requireInstrumented(Call.Files.front());
  catchInterrupts();
  return exploreOrDebug(Call.Files += Call.Rest, Call.Settings);
}

/// Hands over to fencepost-repair. fix and relax are a program of their own, as
/// libclang is slow to load.
[[noreturn]] void repairCommand(const Arguments &Words) {
  Arguments Repair = {libraryPart("fencepost-repair")};
  become({.Words = Repair += Words});
}

Arguments configuration(const std::string &Query, const Platform &Target) {
  Arguments Flags;
  if (!Target.isNative())
    Flags = {"--target=" + Target.Triple};
  if (Query == "--cflags") {
    Flags += leadingCompileFlags(Target);
    return Flags += trailingCompileFlags();
  }
  if (Query == "--ldflags") {
    Flags.emplace_back("-pie");
    return Flags += throughClang(runtimeLinkerArguments(Target));
  }
  if (Query == "--clang")
    return {clangPath()};
  if (Query == "--plugin")
    return {pluginPath()};
  if (Query == "--runtime")
    return {runtimePath(Target)};
  if (Query == "--includedir")
    return {includeFolder()};
  if (Query == "--cmakedir")
    return {libraryPart("cmake")};
  throw Error("unknown option '" + Query +
              "' for config; see 'fencepost --help'");
}

int configCommand(Arguments Words) {
  const Platform &Target = targetOf(ClangLine(Words));
  std::erase_if(Words, [](const std::string &Word) {
    return Word.starts_with("--target=");
  });
  std::string Answer;
  auto Describe = [&Target](const std::string &Query) {
    Arguments Parts = configuration(Query, Target);
    return (Query.ends_with("flags") ? joinWords(Parts) : Parts.front()) + "\n";
  };
  for (const std::string &Query : Words)
    Answer += Describe(Query);
  if (Words.empty())
    for (const std::string Name : {"cflags", "ldflags", "clang", "plugin",
                                   "runtime", "includedir", "cmakedir"})
      Answer += Name + ": " + Describe("--" + Name);
  fputs(Answer.c_str(), stdout);
  return 0;
}

int dispatch(const Arguments &Words) {
  if (Words.empty()) {
    fputs(helpText().c_str(), stderr);
    return ExitUsage;
  }
  const std::string &Name = Words.front();
  auto Asks = [&](const char *Option) {
    return std::count(Words.begin(), std::ranges::find(Words, "--"), Option);
  };
  if (Name == "help" || Asks("--help") || Asks("-h")) {
    fputs(helpText().c_str(), stdout);
    return 0;
  }
  if (Asks("--version")) {
    printf("fencepost %s (LLVM %s)\n", configured::Version,
           configured::LlvmMajor);
    return 0;
  }

  Arguments Rest(Words.begin() + 1, Words.end());
  if (Name == "check")
    return checkCommand(Rest);
  if (Name == "run")
    return runCommand(Rest);
  if (Name == "fix" || Name == "relax")
    repairCommand(Words);
  if (Name == "config")
    return configCommand(Rest);

  std::string Guess(
      nearestWord(Name, {"check", "run", "fix", "relax", "config"}));
  if (languageOf(Name) != Language::Unknown)
    Guess = "check " + quoteWord(Name);
  throw Error("unknown command '" + Name + "'; " +
              (Guess.empty() ? "see 'fencepost --help'"
                             : "did you mean 'fencepost " + Guess + "'?"));
}

} // namespace

int main(int Count, char **Words) {
  return runMain("fencepost", Count, Words, dispatch);
}
