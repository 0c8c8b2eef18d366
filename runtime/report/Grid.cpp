// Lays text out in columns and paragraphs for a terminal.

#include "report/Grid.h"

#include "report/Escape.h"
#include "support/Ids.h"

#include <algorithm>

namespace fencepost::report {
namespace {
constexpr size_t Gap = 2;
} // namespace

std::string paint(const std::string &Text, Ink Colour, bool Enabled) {
  if (!Enabled || Colour == Ink::Plain || Text.empty())
    return Text;
  constexpr std::array Codes{"", "1", "2", "1;31", "32", "33"};
  return std::string("\x1b[") + Codes[raw(Colour)] + "m" + Text + "\x1b[0m";
}

std::string wrap(std::string_view Text, size_t Indent, size_t Width) {
  std::string Lines(Indent, ' ');
  size_t Used = Indent;
  while (!Text.empty()) {
    // A line's number stays with the word before it.
    const size_t From = Text.starts_with("line ") ? Text.find(' ') + 1 : 0;
    const std::string_view Word = Text.substr(0, Text.find(' ', From));
    Text.remove_prefix(std::min(Word.size() + 1, Text.size()));
    if (Used > Indent && Used + 1 + displayWidth(Word) > Width) {
      Lines.append("\n").append(Indent, ' ');
      Used = Indent;
    } else if (Used > Indent) {
      Lines += ' ';
      ++Used;
    }
    Lines += Word;
    Used += displayWidth(Word);
  }
  return Lines;
}

void Grid::addRow(std::vector<Cell> Cells) {
  Widths.resize(std::max(Widths.size(), Cells.size()));
  for (size_t K = 0; K < Cells.size(); ++K)
    Widths[K] = std::max(Widths[K], displayWidth(Cells[K].Text));
  Lines.push_back({std::move(Cells), false});
}

void Grid::addCaption(Cell Caption) {
  Lines.push_back({{std::move(Caption)}, true});
}

size_t Grid::width() const {
  size_t Total = 0;
  for (const size_t Width : Widths)
    Total += Width == 0 ? 0 : Width + Gap;
  return Total - std::min(Total, Gap);
}

std::string Grid::render(size_t Indent, bool Colour) const {
  std::string Text;
  for (const Line &L : Lines) {
    // Written only before more text, so that no line ends in spaces.
    size_t Spaces = Indent;
    for (size_t K = 0; K < L.Cells.size(); ++K) {
      const Cell &C = L.Cells[K];
      if (!L.IsCaption && Widths[K] == 0)
        continue;
      const size_t Padding = L.IsCaption ? 0 : Widths[K] - displayWidth(C.Text);
      if (C.Text.empty()) {
        Spaces += Padding + Gap;
        continue;
      }
      Text.append(Spaces + (C.AlignRight ? Padding : 0), ' ');
      Text += paint(C.Text, C.Colour, Colour);
      Spaces = Gap + (C.AlignRight ? 0 : Padding);
    }
    Text += '\n';
  }
  return Text;
}

} // namespace fencepost::report
