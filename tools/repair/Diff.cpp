// Writes edits as a unified diff. The edits say which lines change, so nothing
// has to be searched for.

#include "repair/Diff.h"

#include <algorithm>
#include <span>

namespace fencepost::repair {
namespace {

constexpr size_t ContextLines = 3;

/// Splits as patch(1) does: only a line feed ends a line.
template <typename Line> std::vector<Line> splitLines(std::string_view Text) {
  std::vector<Line> Lines;
  while (!Text.empty()) {
    size_t Length = std::min(Text.find('\n'), Text.size() - 1) + 1;
    Lines.emplace_back(Text.substr(0, Length));
    Text.remove_prefix(Length);
  }
  return Lines;
}

/// The old lines from Begin up to End give way to New.
struct Block {
  size_t Begin;
  size_t End;
  std::vector<std::string> New;
};

std::vector<Block> blocksOf(std::string_view Text,
                            const std::vector<std::string_view> &Old,
                            const Edits &Sorted) {
  auto StartOf = [&](size_t Line) {
    return Line < Old.size()
               ? static_cast<size_t>(Old[Line].data() - Text.data())
               : Text.size();
  };
  auto LineAt = [&](unsigned Offset) {
    return static_cast<size_t>(
        std::ranges::count(Text.substr(0, Offset), '\n'));
  };
  std::vector<Block> Blocks;
  for (auto Next = Sorted.begin(); Next != Sorted.end();) {
    Block B{LineAt(Next->Begin), 0, {}};
    auto Base = static_cast<unsigned>(StartOf(B.Begin));
    Edits Local;
    do {
      B.End = LineAt(Next->End) + 1;
      Local.push_back({.Begin = Next->Begin - Base,
                       .End = Next->End - Base,
                       .Text = Next->Text});
    } while (++Next != Sorted.end() && LineAt(Next->Begin) < B.End);
    B.End = std::min(B.End, Old.size());
    B.New = splitLines<std::string>(
        applyEdits(Text.substr(Base, StartOf(B.End) - Base), Local));
    for (; B.Begin < B.End && !B.New.empty() && B.New.back() == Old[B.End - 1];
         --B.End)
      B.New.pop_back();
    for (; B.Begin < B.End && !B.New.empty() && B.New.front() == Old[B.Begin];
         ++B.Begin)
      B.New.erase(B.New.begin());
    if (B.Begin == B.End && B.New.empty())
      continue;
    if (!Blocks.empty() && Blocks.back().End == B.Begin) {
      Blocks.back().End = B.End;
      std::ranges::move(B.New, std::back_inserter(Blocks.back().New));
    } else {
      Blocks.push_back(std::move(B));
    }
  }
  return Blocks;
}

/// A file's name for the diff's header. A tab ends a name that has spaces, and
/// whatever else would confuse patch(1) is quoted as in C.
std::string headerName(std::string_view Name) {
  std::string Quoted;
  for (char C : Name) {
    auto Byte = static_cast<unsigned char>(C);
    if (Byte < ' ') {
      Quoted += {'\\', '0', static_cast<char>('0' + (Byte / 8)),
                 static_cast<char>('0' + (Byte % 8))};
      continue;
    }
    if (C == '"' || C == '\\')
      Quoted += '\\';
    Quoted += C;
  }
  if (Quoted != Name || Name.starts_with(' ') || Name.ends_with(' '))
    return '"' + Quoted + '"';
  return Name.find(' ') == std::string_view::npos ? Quoted : Quoted + '\t';
}

std::string range(size_t Begin, size_t Count) {
  return std::to_string(Count == 0 ? Begin : Begin + 1) + ',' +
         std::to_string(Count);
}

/// Growth is the number of lines that earlier hunks have added.
std::string hunk(const std::vector<std::string_view> &Old,
                 std::span<const Block> Blocks, ptrdiff_t &Growth) {
  std::string Body;
  auto Add = [&](char Mark, std::string_view Line) {
    Body.append(1, Mark).append(Line);
    if (!Line.ends_with('\n'))
      Body += "\n\\ No newline at end of file\n";
  };
  size_t Begin =
      Blocks.front().Begin - std::min(Blocks.front().Begin, ContextLines);
  size_t End = std::min(Blocks.back().End + ContextLines, Old.size());
  size_t NewCount = End - Begin;
  size_t Line = Begin;
  for (const Block &B : Blocks) {
    for (; Line < B.End; ++Line)
      Add(Line < B.Begin ? ' ' : '-', Old[Line]);
    for (const std::string &New : B.New)
      Add('+', New);
    NewCount = NewCount + B.New.size() - (B.End - B.Begin);
  }
  for (; Line < End; ++Line)
    Add(' ', Old[Line]);
  std::string Head = "@@ -" + range(Begin, End - Begin) + " +" +
                     range(Begin + Growth, NewCount) + " @@\n";
  Growth += static_cast<ptrdiff_t>(NewCount - (End - Begin));
  return Head + Body;
}

} // namespace

std::string unifiedDiff(std::string_view Name, std::string_view Text,
                        const Edits &Sorted) {
  auto Old = splitLines<std::string_view>(Text);
  std::vector<Block> Blocks = blocksOf(Text, Old, Sorted);
  if (Blocks.empty())
    return {};
  std::string Diff =
      "--- " + headerName(Name) + "\n+++ " + headerName(Name) + '\n';
  ptrdiff_t Growth = 0;
  for (auto First = Blocks.begin(); First != Blocks.end();) {
    auto Last = First + 1;
    while (Last != Blocks.end() &&
           Last->Begin - Last[-1].End <= 2 * ContextLines)
      ++Last;
    Diff += hunk(Old, {First, Last}, Growth);
    First = Last;
  }
  return Diff;
}

} // namespace fencepost::repair
