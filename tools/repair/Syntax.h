// A view of libclang's syntax tree in terms of the user's files.

#ifndef FENCEPOST_REPAIR_SYNTAX_H
#define FENCEPOST_REPAIR_SYNTAX_H

#include "repair/Unit.h"

#include <clang-c/Index.h>

namespace fencepost::repair {

/// Copies a string of libclang's, and frees it.
std::string take(CXString);

std::vector<CXCursor> childrenOf(CXCursor);

/// A range of bytes in one of the user's files. An extent that lies anywhere
/// else converts to false.
struct Extent {
  ParsedFile *File = nullptr;
  unsigned Begin = 0;
  unsigned End = 0;

  explicit operator bool() const { return File != nullptr; }
  Tokens tokens() const { return tokensBetween(File->Code, Begin, End); }
  /// The code token before or after, if there is one and this begins on one.
  const Token *before() const;
  const Token *after() const;
};

/// Maps libclang's locations into the files of a Unit.
class Locator {
public:
  void add(CXFile Key, ParsedFile &File) { Files.emplace_back(Key, &File); }

  /// The text that gives rise to the cursor: any use of a macro counts whole.
  Extent extentOf(CXCursor) const;
  /// The cursor's own text, which may lie in the arguments of a macro.
  Extent writtenExtentOf(CXCursor) const;
  /// Where the cursor's first token is spelt, perhaps in a macro's definition.
  Extent spellingOf(CXCursor) const;

private:
  using Resolver = void (*)(CXSourceLocation, CXFile *, unsigned *, unsigned *,
                            unsigned *);
  Extent pointAt(CXSourceLocation, Resolver) const;

  std::vector<std::pair<CXFile, ParsedFile *>> Files;
};

/// Fills in Into.Places and Into.Calls.
void findPlaces(CXCursor Root, const Locator &, Unit &Into);

/// Fills in each file's Implicit.
void findImplicitAccesses(CXCursor Root, const Locator &, Dialect);

} // namespace fencepost::repair

#endif
