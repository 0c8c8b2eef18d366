// Looks through the program's own files for a test of AArch64's macros.
//
// A command that has compiled the program lists those files. Of any other
// binary only the files with a site are known, and those that they include from
// their own folders.

#include "entry/OtherBranch.h"

#include "options/Files.h"
#include "options/Words.h"
#include "platform/Platform.h"
#include "program/Tables.h"
#include "report/Arguments.h"

#include <algorithm>
#include <climits>
#include <cstdlib>
#include <ranges>
#include <set>

namespace fencepost {
namespace {

std::vector<std::string> listedFiles() {
  std::string List;
  if (const char *Path = std::getenv(OwnFilesVariable);
      !Path || readFile(Path, List))
    return {};
  return splitWords(List).value_or(std::vector<std::string>());
}

void addFilesOfSites(std::vector<std::string> &Files) {
  std::set<const char *> Seen;
  for (size_t I = 0; I < siteCount(); ++I)
    for (const SourcePosition *At = siteAt(I).Where; At; At = At->InlinedAt)
      if (!At->InSystemHeader && Seen.insert(At->File).second)
        Files.push_back(*At->File == '/' || !*At->Directory
                            ? At->File
                            : std::string(At->Directory) + "/" + At->File);
}

/// Blanks out the comments of a source, and keeps its lines.
void eraseComments(std::string &Text) {
  for (size_t At = 0; (At = Text.find_first_of("\"'/", At)) < Text.size();) {
    if (Text[At] != '/') {
      const std::array<char, 4> Stops{Text[At], '\n', '\\', 0};
      At = Text.find_first_of(Stops.data(), At + 1);
      while (At < Text.size() && Text[At] == '\\')
        At = Text.find_first_of(Stops.data(), At + 2);
      At += At < Text.size();
      continue;
    }
    size_t End = At;
    if (Text.compare(At, 2, "//") == 0)
      End = std::min(Text.find('\n', At), Text.size());
    else if (Text.compare(At, 2, "/*") == 0)
      End = std::min(Text.find("*/", At + 2), Text.size() - 2) + 2;
    else
      ++At;
    for (; At < End; ++At)
      Text[At] = Text[At] == '\n' ? '\n' : ' ';
  }
}

bool namesMacro(std::string_view Line) {
  return std::ranges::any_of(
      std::array{"__aarch64__", "__ARM_ARCH", "__ARM_FEATURE_"},
      [Line](const char *Start) { return Line.find(Start) < Line.size(); });
}

/// The line of the first #if or #elif that names such a macro, or else zero.
/// Adds the files that File includes in quotes to Files.
unsigned lineOfBranch(const std::string &File,
                      std::vector<std::string> &Files) {
  std::string Text;
  if (readFile(File, Text))
    return 0;
  eraseComments(Text);
  bool InTest = false;
  unsigned Number = 0;
  for (auto Whole : std::views::split(Text, '\n')) {
    ++Number;
    std::string Line(Whole.begin(), Whole.end());
    std::erase_if(Line,
                  [](char C) { return C == ' ' || C == '\t' || C == '\r'; });
    if (Line.starts_with("#include\"")) {
      std::string_view Name(Whole.begin(), Whole.end());
      Name.remove_prefix(Name.find('"') + 1);
      Files.push_back(File.substr(0, File.rfind('/') + 1)
                          .append(Name.substr(0, Name.find('"'))));
    }
    InTest |= Line.starts_with("#if") || Line.starts_with("#elif");
    if (InTest && namesMacro(Line))
      return Number;
    InTest &= Line.ends_with('\\');
  }
  return 0;
}

/// "FILE:LINE", or nothing.
std::string placeOfBranch() {
  std::vector<std::string> Files = listedFiles();
  addFilesOfSites(Files);
  std::set<std::string> Seen;
  for (size_t I = 0; I < Files.size(); ++I) {
    const std::string File = Files[I];
    std::array<char, PATH_MAX> Real{};
    if (!realpath(File.c_str(), Real.data()) ||
        !Seen.insert(Real.data()).second)
      continue;
    if (unsigned Line = lineOfBranch(File, Files))
      return File + ":" + std::to_string(Line);
  }
  return "";
}

} // namespace

void noteOtherBranch(std::vector<Result> &Results) {
  for (Result &R : Results) {
    if (platform::IsAArch64 || !definitionOf(R.MemoryModel).RunsAArch64)
      continue;
    if (std::string Place = placeOfBranch(); !Place.empty())
      R.Notes.push_back("the branch for __aarch64__ at " + Place +
                        " was not checked, as the program was compiled for "
                        "x86-64; add -- --target=aarch64-linux-gnu");
  }
}

} // namespace fencepost
