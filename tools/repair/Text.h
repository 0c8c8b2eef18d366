// Source files as bytes, and edits to them.

#ifndef FENCEPOST_REPAIR_TEXT_H
#define FENCEPOST_REPAIR_TEXT_H

#include <compare>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace fencepost::repair {

/// One of the user's files. Its bytes are never decoded, so every encoding
/// that the compiler takes is kept.
struct SourceFile {
  std::string Path; ///< Absolute, without symbolic links.
  std::string Text;
};

/// A file, and an offset in it.
using SourcePoint = std::pair<const SourceFile *, unsigned>;

/// Replaces the bytes from Begin up to End.
struct Edit {
  const SourceFile *File = nullptr;
  unsigned Begin = 0;
  unsigned End = 0;
  /// Of two insertions at one offset, the lower rank comes first.
  int Rank = 0;
  std::string Text;

  auto operator<=>(const Edit &) const = default;
};

using Edits = std::vector<Edit>;

/// The edits of All that are for File, in order. Equal edits count as one, so
/// that two fences can ask for the same braces.
Edits editsOf(const SourceFile &File, const Edits &All);

/// Sorted comes from editsOf(). Throws std::logic_error if two edits overlap.
std::string applyEdits(std::string_view Text, const Edits &Sorted);

/// Where the byte at Offset of the edited text was before. For a new byte,
/// where its edit begins.
unsigned offsetBeforeEdits(unsigned Offset, const Edits &Sorted);

/// Lines and columns count from one, in bytes, as the compiler counts them.
std::optional<unsigned> offsetOf(std::string_view Text, unsigned Line,
                                 unsigned Column);
unsigned lineOf(std::string_view Text, unsigned Offset);
unsigned lineStart(std::string_view Text, unsigned Offset);

/// The blanks that open the line on which Offset lies.
std::string_view indentAt(std::string_view Text, unsigned Offset);

/// How the line before Offset's ends, or else Offset's own, or else "\n".
std::string_view lineEndNear(std::string_view Text, unsigned Offset);

/// The length of the line end at Offset, or zero.
unsigned lineEndAt(std::string_view Text, size_t Offset);

} // namespace fencepost::repair

#endif
