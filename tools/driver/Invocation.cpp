// Reads the command line of a command that searches.

#include "driver/Invocation.h"

#include "driver/Error.h"
#include "driver/Target.h"
#include "options/Files.h"
#include "options/Words.h"

#include <algorithm>
#include <cstdlib>

namespace fencepost::driver {
namespace {

/// Takes --arguments. An empty value means no arguments, so that a script need
/// not leave the option out.
bool takeProgramArguments(const std::string &Word, const Arguments &OwnOptions,
                          Invocation &Into) {
  const std::string Prefix = "--arguments=";
  if (!(Word + "=").starts_with(Prefix))
    return false;
  if (!std::ranges::count(OwnOptions, Prefix))
    throw Error("--arguments is for check, fix and relax; a binary's own "
                "arguments go after --");
  if (!Word.starts_with(Prefix))
    throw Error("--arguments needs a value after '='");
  std::optional<Arguments> Words = splitWords(Word.substr(Prefix.size()));
  if (!Words)
    throw Error("--arguments ends inside a quote or after a backslash; it is "
                "quoted as for a shell");
  Into.ProgramArguments = std::move(*Words);
  return true;
}

bool takeOwnOption(const std::string &Word, const Arguments &OwnOptions,
                   Invocation &Into) {
  std::string Name = Word.substr(0, Word.find('='));
  std::string Argument = Word.substr(std::min(Name.size() + 1, Word.size()));
  if (std::ranges::count(OwnOptions, Name + "=")) {
    if (Argument.empty())
      throw Error(Name + " needs a value after '='");
  } else if (!std::ranges::count(OwnOptions, Name)) {
    return false;
  } else if (Word != Name) {
    throw Error(Name + " takes no value");
  }
  Into.Own[Name] = Argument;
  return true;
}

void takeSearchOption(const std::string &Word, Options &Into) {
  std::optional<std::string> Message = parseOption(Word, Into);
  if (Message && !Word.starts_with("--") &&
      Message->find("did you mean") == std::string::npos)
    *Message += "; flags for the compiler or the program go after --";
  throwIf(Message);
}

void protectInputs(const OutputFile &Output, const Invocation &Call) {
  for (const std::string &File : Call.Files)
    if (wouldReplace(Output.Path, File))
      throw Error(Output.Option + " would overwrite the input '" + File + "'");
}

} // namespace

void checkOutput(const OutputFile &Output, const Invocation &Call) {
  if (std::optional<std::string> Message = checkWritable(Output.Path))
    throw Error(Output.Option + ": " + *Message);
  protectInputs(Output, Call);
}

Invocation parseInvocation(const Arguments &Words, const Arguments &OwnOptions,
                           Takes Files) {
  Invocation Call;
  Call.Settings.Models.clear();
  if (const char *Line = getenv(OptionsVariable))
    if (std::optional<std::string> Message =
            parseOptionString(Line, Call.Settings))
      throw Error(std::string(OptionsVariable) + ": " + *Message);

  for (auto Word = Words.begin(); Word != Words.end(); ++Word) {
    if (*Word == "--") {
      Call.Rest.assign(Word + 1, Words.end());
      break;
    }
    if (!Word->starts_with('-'))
      Call.Files.push_back(*Word);
    else if (!takeProgramArguments(*Word, OwnOptions, Call) &&
             !takeOwnOption(*Word, OwnOptions, Call))
      takeSearchOption(*Word, Call.Settings);
  }
  if (Call.Files.empty())
    throw Error("no input file; see 'fencepost --help'");
  if (Call.Settings.Models.empty()) {
    const Platform &Target = Files == Takes::Program
                                 ? targetOfProgram(Call.Files.front())
                                 : targetOf(ClangLine(Call.Rest));
    throwIf(parseOption("--model=" + Target.DefaultModels, Call.Settings));
  }
  throwIf(checkOutputFiles(Call.Settings));
  for (const OutputFile &Output : outputFiles(Call.Settings))
    protectInputs(Output, Call);
  return Call;
}

} // namespace fencepost::driver
