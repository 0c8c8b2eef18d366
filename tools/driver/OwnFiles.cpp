// Asks the compiler for the headers that a program's sources include.

#include "driver/OwnFiles.h"

#include "driver/Build.h"
#include "driver/Error.h"
#include "driver/Target.h"
#include "options/Files.h"
#include "options/Words.h"
#include "report/Arguments.h"

#include <algorithm>
#include <elf.h>

namespace fencepost::driver {
namespace {

/// Source, and the headers that it includes but for the system's.
Arguments ownFilesOf(const std::string &Source, const Arguments &Flags,
                     const Workspace &Space) {
  const std::string Rule = Space.path("headers");
  Arguments Words = compilerCommand(Source, Flags);
  Words += {"-MM", "-MF", Rule, Source};
  std::string Text;
  if (!run({.Words = Words, .Streams = {"/dev/null", "/dev/null"}})
           .succeeded() ||
      readFile(Rule, Text))
    return {};
  return splitWords(Text.substr(Text.find(": ") + 1))
      .value_or(Arguments{Source});
}

} // namespace

void announceOwnFiles(const Invocation &Call, const Workspace &Space) {
  if (targetOf(ClangLine(Call.Rest)).ElfMachine == EM_AARCH64 ||
      std::ranges::none_of(Call.Settings.Models,
                           [](Model M) { return definitionOf(M).RunsAArch64; }))
    return;
  Arguments Files;
  for (const std::string &Source : inputsOf({Call.Files, Call.Rest}))
    if (languageOf(Source) != Language::Binary ||
        ClangLine(Call.Rest).forcedLanguage())
      Files += ownFilesOf(Source, Call.Rest, Space);
  const std::string List = Space.path("own-files");
  throwIf(writeFileAtomically(List, joinWords(Files)));
  setenv(OwnFilesVariable, List.c_str(), 1);
}

} // namespace fencepost::driver
