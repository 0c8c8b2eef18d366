// Parses the user's C and C++ files.

#ifndef FENCEPOST_REPAIR_SOURCES_H
#define FENCEPOST_REPAIR_SOURCES_H

#include "repair/Unit.h"

#include <list>

namespace fencepost::repair {

/// The translation units of a program, and every file of theirs that is not a
/// system header. Tokens, places and edits point into it.
class Sources {
public:
  /// Adds one translation unit. Command is the compiler and its flags. Returns
  /// the first error.
  [[nodiscard]] std::optional<std::string>
  parse(const std::string &File, const std::vector<std::string> &Command);

  const std::list<SourceFile> &files() const { return Files; }
  const std::list<Unit> &units() const { return Units; }

  /// The file at Path, however that is spelt, or null if it is none of the
  /// user's.
  const SourceFile *find(const std::string &Path) const;

  /// The places for a fence in all units, each once, in the order of the text.
  std::vector<Place> places() const;

  /// Where a macro is used, also in other macros and in text that the
  /// preprocessor skips.
  std::set<SourcePoint> usesOf(std::string_view Macro) const;

  /// How to spell a fence in a file. It is the builtin if both C and C++
  /// include the file, or if the file uses builtins and no standard header.
  Dialect dialectOf(const SourceFile &) const;

  /// Includes the header of the file's dialect, unless every unit has seen it
  /// by Offset.
  Edits includeFor(const SourceFile &, unsigned Offset) const;

private:
  const SourceFile &intern(const std::string &Path, std::string_view Text);

  std::list<SourceFile> Files;
  std::list<Unit> Units;
};

} // namespace fencepost::repair

#endif
