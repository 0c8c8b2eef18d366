// Source files as bytes, and edits to them.

#include "repair/Text.h"

#include <algorithm>
#include <stdexcept>

namespace fencepost::repair {
namespace {

constexpr std::string_view LineEnds = "\r\n";
constexpr size_t Nowhere = std::string_view::npos;

size_t nextLine(std::string_view Text, size_t Offset) {
  size_t End = Text.find_first_of(LineEnds, Offset);
  return End == Nowhere ? Nowhere : End + lineEndAt(Text, End);
}

} // namespace

Edits editsOf(const SourceFile &File, const Edits &All) {
  Edits Own;
  std::ranges::copy_if(All, std::back_inserter(Own),
                       [&](const Edit &E) { return E.File == &File; });
  std::ranges::sort(Own);
  Own.erase(std::unique(Own.begin(), Own.end()), Own.end());
  return Own;
}

std::string applyEdits(std::string_view Text, const Edits &Sorted) {
  std::string Edited;
  unsigned Done = 0;
  for (const Edit &E : Sorted) {
    if (E.Begin < Done)
      throw std::logic_error("two edits overlap on line " +
                             std::to_string(lineOf(Text, E.Begin)));
    Edited.append(Text.substr(Done, E.Begin - Done)).append(E.Text);
    Done = E.End;
  }
  return Edited.append(Text.substr(Done));
}

unsigned offsetBeforeEdits(unsigned Offset, const Edits &Sorted) {
  for (const Edit &E : Sorted) {
    if (Offset < E.Begin)
      break;
    if (Offset < E.Begin + E.Text.size())
      return E.Begin;
    Offset = Offset - static_cast<unsigned>(E.Text.size()) + (E.End - E.Begin);
  }
  return Offset;
}

unsigned lineEndAt(std::string_view Text, size_t Offset) {
  if (Offset >= Text.size() || LineEnds.find(Text[Offset]) == Nowhere)
    return 0;
  return Text.substr(Offset).starts_with(LineEnds) ? 2 : 1;
}

std::optional<unsigned> offsetOf(std::string_view Text, unsigned Line,
                                 unsigned Column) {
  if (Line == 0 || Column == 0)
    return std::nullopt;
  size_t Start = 0;
  while (--Line != 0 && Start != Nowhere)
    Start = nextLine(Text, Start);
  if (Start == Nowhere ||
      Start + Column > std::min(nextLine(Text, Start), Text.size()))
    return std::nullopt;
  return Start + Column - 1;
}

unsigned lineOf(std::string_view Text, unsigned Offset) {
  unsigned Line = 1;
  for (size_t Next = nextLine(Text, 0); Next <= Offset;
       Next = nextLine(Text, Next))
    ++Line;
  return Line;
}

unsigned lineStart(std::string_view Text, unsigned Offset) {
  size_t End = Text.substr(0, Offset).find_last_of(LineEnds);
  return End == Nowhere ? 0 : End + 1;
}

std::string_view indentAt(std::string_view Text, unsigned Offset) {
  std::string_view Line = Text.substr(lineStart(Text, Offset));
  return Line.substr(0, Line.find_first_not_of(" \t"));
}

std::string_view lineEndNear(std::string_view Text, unsigned Offset) {
  size_t After = lineStart(Text, Offset);
  if (After == 0)
    After = nextLine(Text, 0);
  if (After == Nowhere)
    return "\n";
  std::string_view Before = Text.substr(0, After);
  return Before.substr(After - (Before.ends_with(LineEnds) ? 2 : 1));
}

} // namespace fencepost::repair
