// A view of libclang's syntax tree in terms of the user's files.

#include "repair/Syntax.h"

namespace fencepost::repair {

std::string take(CXString Text) {
  const char *Bytes = clang_getCString(Text);
  std::string Copy = Bytes ? Bytes : "";
  clang_disposeString(Text);
  return Copy;
}

std::vector<CXCursor> childrenOf(CXCursor Parent) {
  std::vector<CXCursor> Children;
  clang_visitChildren(
      Parent,
      [](CXCursor Child, CXCursor, CXClientData Into) {
        static_cast<std::vector<CXCursor> *>(Into)->push_back(Child);
        return CXChildVisit_Continue;
      },
      &Children);
  return Children;
}

const Token *Extent::before() const {
  std::optional<size_t> First = tokenAt(File->Code, Begin);
  return First && *First != 0 ? &File->Code[*First - 1] : nullptr;
}

const Token *Extent::after() const {
  Tokens Rest = tokensBetween(File->Code, End, UINT_MAX);
  return Rest.empty() ? nullptr : Rest.data();
}

Extent Locator::pointAt(CXSourceLocation Where, Resolver Resolve) const {
  CXFile Key = nullptr;
  unsigned Offset = 0;
  Resolve(Where, &Key, nullptr, nullptr, &Offset);
  for (auto [Known, File] : Files)
    if (clang_File_isEqual(Known, Key) != 0)
      return {File, Offset, Offset};
  return {};
}

Extent Locator::extentOf(CXCursor Cursor) const {
  CXSourceRange Range = clang_getCursorExtent(Cursor);
  Extent First =
      pointAt(clang_getRangeStart(Range), clang_getExpansionLocation);
  Extent Last = pointAt(clang_getRangeEnd(Range), clang_getExpansionLocation);
  if (!First || First.File != Last.File)
    return {};
  // An end inside a macro's argument resolves to the macro's name.
  if (pointAt(clang_getRangeEnd(Range), clang_getFileLocation).End !=
      Last.End) {
    auto Use = Last.File->Expansions.find(Last.End);
    Last.End =
        Use == Last.File->Expansions.end() ? Last.End + 1 : Use->second.End;
  }
  return {First.File, First.Begin, Last.End};
}

Extent Locator::writtenExtentOf(CXCursor Cursor) const {
  CXSourceRange Range = clang_getCursorExtent(Cursor);
  Extent First = pointAt(clang_getRangeStart(Range), clang_getFileLocation);
  Extent Last = pointAt(clang_getRangeEnd(Range), clang_getFileLocation);
  if (!First || First.File != Last.File || Last.End <= First.Begin)
    return {};
  return {First.File, First.Begin, Last.End};
}

Extent Locator::spellingOf(CXCursor Cursor) const {
  return pointAt(clang_getRangeStart(clang_getCursorExtent(Cursor)),
                 clang_getSpellingLocation);
}

} // namespace fencepost::repair
