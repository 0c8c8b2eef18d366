// Finds the user's source lines, and names places in them.

#include "report/Sources.h"

#include "options/Files.h"

#include <sys/stat.h>

namespace fencepost::report {
namespace {

/// Splits as the compiler counts lines, and turns tabs into spaces.
std::vector<std::string> splitLines(std::string_view Text) {
  constexpr std::string_view ByteOrderMark = "\xef\xbb\xbf";
  constexpr size_t TabWidth = 4;
  if (Text.starts_with(ByteOrderMark))
    Text.remove_prefix(ByteOrderMark.size());
  std::vector<std::string> Lines;
  while (!Text.empty()) {
    const size_t End = std::min(Text.find_first_of("\r\n"), Text.size());
    std::string &Line = Lines.emplace_back();
    for (const char C : Text.substr(0, End)) {
      if (C == '\t')
        Line.append(TabWidth - (Line.size() % TabWidth), ' ');
      else
        Line += C;
    }
    Text.remove_prefix(End);
    Text.remove_prefix(Text.starts_with("\r\n") ? 2 : !Text.empty());
  }
  return Lines;
}

} // namespace

std::string pathOf(const Location &Where) {
  if (Where.File.starts_with('/') || Where.Directory.empty())
    return Where.File;
  return Where.Directory + (Where.Directory.ends_with('/') ? "" : "/") +
         Where.File;
}

std::string placeOf(const Location &Where) {
  if (Where.Line == 0)
    return {};
  return Where.File.substr(Where.File.rfind('/') + 1) + ":" +
         std::to_string(Where.Line);
}

bool sameLine(const Location &A, const Location &B) {
  return A.Line == B.Line && A.File == B.File && A.Directory == B.Directory;
}

const std::vector<std::string> &SourceFiles::lines(const Location &Where) {
  const auto [Entry, IsNew] = Files.try_emplace(pathOf(Where));
  // A source that came from a pipe or a terminal would block a second reader.
  struct stat Status{};
  std::string Content;
  if (IsNew && stat(Entry->first.c_str(), &Status) == 0 &&
      S_ISREG(Status.st_mode) && !readFile(Entry->first, Content))
    Entry->second = splitLines(Content);
  return Entry->second;
}

std::string_view SourceFiles::trimmedLine(const Location &Where) {
  const std::vector<std::string> &Lines = lines(Where);
  if (Where.Line == 0 || Where.Line > Lines.size())
    return {};
  std::string_view Line = Lines[Where.Line - 1];
  Line.remove_prefix(std::min(Line.find_first_not_of(' '), Line.size()));
  return Line.substr(0, Line.find_last_not_of(' ') + 1);
}

} // namespace fencepost::report
