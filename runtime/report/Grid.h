// Lays text out in columns and paragraphs for a terminal.

#ifndef FENCEPOST_REPORT_GRID_H
#define FENCEPOST_REPORT_GRID_H

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace fencepost::report {

enum class Ink : uint8_t { Plain, Bold, Dim, Red, Green, Yellow };

/// Wraps Text in the escape codes of a colour, if Enabled. All text given to
/// this file must have been through printable() already.
std::string paint(const std::string &Text, Ink Colour, bool Enabled);

/// Breaks Text at spaces into lines of at most Width columns, where it can. The
/// last has no line end.
std::string wrap(std::string_view Text, size_t Indent, size_t Width);

class Grid {
public:
  struct Cell {
    std::string Text;
    Ink Colour = Ink::Plain;
    bool AlignRight = false;
  };

  void addRow(std::vector<Cell> Cells);
  /// A line across the columns, which does not widen them.
  void addCaption(Cell Caption);
  size_t width() const;
  /// Columns that are empty throughout take no room.
  std::string render(size_t Indent, bool Colour) const;

private:
  struct Line {
    std::vector<Cell> Cells;
    bool IsCaption;
  };

  std::vector<Line> Lines;
  std::vector<size_t> Widths;
};

} // namespace fencepost::report

#endif
