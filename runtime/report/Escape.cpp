// Keeps the user's text as text, whatever bytes it holds and wherever it goes.

#include "report/Escape.h"

#include <algorithm>
#include <array>
#include <initializer_list>

namespace fencepost::report {
namespace {

struct Range {
  char32_t First;
  char32_t Last;
};

bool within(char32_t C, std::initializer_list<Range> Ranges) {
  return std::ranges::any_of(
      Ranges, [C](Range R) { return R.First <= C && C <= R.Last; });
}

/// Removes the first character from Bytes, which is not empty.
char32_t takeCharacter(std::string_view &Bytes) {
  const char32_t Lead = static_cast<unsigned char>(Bytes.front());
  const size_t Length = 1 + (Lead >= 0xc0) + (Lead >= 0xe0) + (Lead >= 0xf0);
  bool Valid = Length > 1 && Lead < 0xf8 && Length <= Bytes.size();
  char32_t C = Lead & (0x7fU >> Length);
  for (size_t I = 1; Valid && I < Length; ++I) {
    const char32_t Byte = static_cast<unsigned char>(Bytes[I]);
    Valid = (Byte & 0xc0) == 0x80;
    C = C << 6 | (Byte & 0x3f);
  }
  constexpr std::array<char32_t, 5> Least{0, 0, 0x80, 0x800, 0x10000};
  Valid = Valid && within(C, {{Least[Length], 0x10ffff}}) &&
          !within(C, {{0xd800, 0xdfff}});
  Bytes.remove_prefix(Valid ? Length : 1);
  return Valid ? C : Lead;
}

void appendUtf8(std::string &To, char32_t C) {
  const unsigned Extra = (C >= 0x80) + (C >= 0x800) + (C >= 0x10000);
  constexpr std::array<char32_t, 4> Lead{0, 0xc0, 0xe0, 0xf0};
  To += static_cast<char>(Lead[Extra] | C >> (6 * Extra));
  for (unsigned I = Extra; I-- > 0;)
    To += static_cast<char>(0x80 | (C >> (6 * I) & 0x3f));
}

std::string hex(char32_t C, unsigned Digits, std::string_view Alphabet) {
  std::string Text;
  while (Digits-- > 0)
    Text += Alphabet[C >> (4 * Digits) & 0xf];
  return Text;
}

size_t widthOf(char32_t C) {
  if (within(C, {{0x300, 0x36f}, {0x200b, 0x200d}, {0xfe00, 0xfe0f}}))
    return 0;
  const bool Wide = within(C, {{0x1100, 0x115f},
                               {0x2e80, 0xa4cf},
                               {0xac00, 0xd7a3},
                               {0xf900, 0xfaff},
                               {0xff00, 0xff60},
                               {0x1f300, 0x1faff},
                               {0x20000, 0x3fffd}});
  return Wide ? 2 : 1;
}

/// Replaces each of the characters in Special by the text at the same position.
std::string substitute(std::string_view Text, std::string_view Special,
                       std::initializer_list<std::string_view> Replacements) {
  std::string Escaped;
  for (const char C : Text) {
    const size_t Position = Special.find(C);
    if (Position == std::string_view::npos)
      Escaped += C;
    else
      Escaped += std::data(Replacements)[Position];
  }
  return Escaped;
}

} // namespace

std::string toUtf8(std::string_view Bytes) {
  std::string Text;
  while (!Bytes.empty())
    appendUtf8(Text, takeCharacter(Bytes));
  return Text;
}

std::string printable(std::string_view Bytes) {
  constexpr std::string_view Digits = "0123456789abcdef";
  std::string Text;
  while (!Bytes.empty()) {
    const char32_t C = takeCharacter(Bytes);
    if (C == '\n')
      Text += "\\n";
    else if (C == '\t')
      Text += "\\t";
    else if (within(C, {{0, 0x1f}, {0x7f, 0x9f}}))
      Text += "\\x" + hex(C, 2, Digits);
    else if (within(C, {{0x61c, 0x61c},
                        {0x200e, 0x200f},
                        {0x2028, 0x202e},
                        {0x2066, 0x2069},
                        {0xfffe, 0xffff}}))
      Text += "\\u" + hex(C, 4, Digits);
    else
      appendUtf8(Text, C);
  }
  return Text;
}

size_t displayWidth(std::string_view Text) {
  size_t Width = 0;
  while (!Text.empty())
    Width += widthOf(takeCharacter(Text));
  return Width;
}

std::string shorten(std::string_view Bytes, size_t Width) {
  constexpr std::string_view Mark = "...";
  std::string Text = printable(Bytes);
  if (displayWidth(Text) <= Width)
    return Text;
  std::string Start;
  size_t Used = Mark.size();
  for (std::string_view Rest = Text; !Rest.empty();) {
    const char32_t C = takeCharacter(Rest);
    Used += widthOf(C);
    if (Used > Width)
      break;
    appendUtf8(Start, C);
  }
  return Start += Mark;
}

std::string shortenInside(std::string_view Bytes, size_t Width) {
  std::string Text = printable(Bytes);
  size_t Left = displayWidth(Text);
  if (Left <= Width)
    return Text;
  std::string_view End = Text;
  while (Left > Width / 2)
    Left -= widthOf(takeCharacter(End));
  return shorten(Text, Width - Left).append(End);
}

std::string escapeHtml(std::string_view Bytes) {
  return substitute(printable(Bytes), "&<>\"'",
                    {"&amp;", "&lt;", "&gt;", "&quot;", "&#39;"});
}

// Graphviz expands both backslash sequences and HTML entities in a label.
std::string escapeDot(std::string_view Bytes) {
  return substitute(printable(Bytes), "\\\"&", {"\\\\", "\\\"", "&amp;"});
}

std::string escapeUriPath(std::string_view Bytes) {
  std::string Text;
  for (const char Byte : Bytes) {
    const char32_t C = static_cast<unsigned char>(Byte);
    if (within(C, {{'a', 'z'}, {'A', 'Z'}, {'-', '9'}, {'_', '_'}, {'~', '~'}}))
      Text += Byte;
    else
      Text += "%" + hex(C, 2, "0123456789ABCDEF");
  }
  return Text;
}

} // namespace fencepost::report
