// Looks through the sources and their own headers for a test of a processor's
// macro.

#include "OtherBranch.h"

#include "driver/Build.h"
#include "driver/Target.h"
#include "options/Files.h"
#include "options/Words.h"

#include <algorithm>
#include <sstream>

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

/// The line of the first #if or #elif that names Macro, or else zero.
unsigned lineThatTests(const std::string &File, const std::string &Macro) {
  std::string Text;
  if (readFile(File, Text))
    return 0;
  std::istringstream Lines(Text);
  bool InTest = false;
  unsigned Number = 0;
  for (std::string Line; std::getline(Lines, Line);) {
    ++Number;
    std::erase_if(Line,
                  [](char C) { return C == ' ' || C == '\t' || C == '\r'; });
    InTest |= Line.starts_with("#if") || Line.starts_with("#elif");
    if (InTest && Line.find(Macro) != std::string::npos)
      return Number;
    InTest &= Line.ends_with('\\');
  }
  return 0;
}

} // namespace

std::string noteOnOtherBranch(const Invocation &Call, const Workspace &Space) {
  const Platform &Target = targetOf(ClangLine(Call.Rest));
  for (const Platform &Other : allPlatforms()) {
    if (&Other == &Target || Other.Macro.empty() ||
        std::ranges::count(Call.Settings.Models, modelNamed(Other.Model)) == 0)
      continue;
    for (const std::string &Source : inputsOf({Call.Files, Call.Rest}))
      if (languageOf(Source) != Language::Binary)
        for (const std::string &File : ownFilesOf(Source, Call.Rest, Space))
          if (unsigned Line = lineThatTests(File, Other.Macro))
            return Other.Model + " the branch for " + Other.Macro + " at " +
                   File + ":" + std::to_string(Line) +
                   " was not checked, as the program was compiled for " +
                   Target.Name + "; add -- --target=" + Other.Triple;
  }
  return "";
}

} // namespace fencepost::driver
