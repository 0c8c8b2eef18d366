// The entry point of the program that `fencepost fix` and `fencepost relax`
// run.

#include "driver/Main.h"
#include "repair/Commands.h"

using namespace fencepost;
using namespace fencepost::driver;

namespace {

/// Rejects the options that describe a single search, since a repair makes
/// many.
void rejectUnsuitable(const std::string &Name, const Options &Given) {
  Arguments Unsuitable;
  for (const OutputFile &Output : outputFiles(Given))
    Unsuitable.push_back(Output.Option);
  for (auto [IsSet, Option] : {std::pair{!Given.Replay.empty(), "--replay"},
                               {!Given.Checkpoint.empty(), "--checkpoint"},
                               {!Given.Overrides.empty(), "--order"},
                               {Given.Random != 0, "--random"},
                               {Given.Outcomes, "--outcomes"},
                               {Given.Overtaking, "--overtaking"}})
    if (IsSet)
      Unsuitable.emplace_back(Option);
  if (!Unsuitable.empty())
    throw Error(Unsuitable.front() + " does not apply to " + Name +
                "; use it with 'fencepost check'");
}

int dispatch(const Arguments &Words) {
  if (Words.empty() || (Words[0] != "fix" && Words[0] != "relax"))
    throw Error("run this program as 'fencepost fix' or 'fencepost relax'");
  bool Fixes = Words[0] == "fix";
  Arguments Own = {"--in-place", "--arguments="};
  if (Fixes)
    Own.emplace_back("--only-fences");
  Invocation Call = parseInvocation({Words.begin() + 1, Words.end()}, Own);
  rejectUnsuitable(Words[0], Call.Settings);
  catchInterrupts();
  repair::Subject Program(std::move(Call));
  return Fixes ? repair::fix(Program) : repair::relax(Program);
}

} // namespace

int main(int Count, char **Words) {
  return runMain("fencepost", Count, Words, dispatch);
}
