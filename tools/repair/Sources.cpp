// Parses the user's C and C++ files with libclang, and keeps their tokens and
// what the preprocessor made of them.

#include "repair/Sources.h"

#include "repair/Syntax.h"

#include <algorithm>
#include <cstdlib>
#include <memory>
#include <utility>

namespace fencepost::repair {
namespace {

std::string realPath(const std::string &Path) {
  std::unique_ptr<char, decltype(&free)> Real(realpath(Path.c_str(), nullptr),
                                              free);
  return Real ? Real.get() : Path;
}

unsigned offsetIn(CXSourceLocation Where) {
  unsigned Offset = 0;
  clang_getFileLocation(Where, nullptr, nullptr, nullptr, &Offset);
  return Offset;
}

std::optional<std::string> firstError(CXTranslationUnit Tree) {
  std::optional<std::string> Message;
  for (unsigned I = 0; !Message && I < clang_getNumDiagnostics(Tree); ++I) {
    CXDiagnostic Note = clang_getDiagnostic(Tree, I);
    if (clang_getDiagnosticSeverity(Note) >= CXDiagnostic_Error)
      Message = take(
          clang_formatDiagnostic(Note, CXDiagnostic_DisplaySourceLocation));
    clang_disposeDiagnostic(Note);
  }
  return Message;
}

struct Lexeme {
  Token Word;
  bool IsComment;
};

std::vector<Lexeme> lex(CXTranslationUnit Tree, CXFile Key,
                        const SourceFile &File) {
  CXToken *Raw = nullptr;
  unsigned Count = 0;
  clang_tokenize(
      Tree,
      clang_getRange(clang_getLocationForOffset(Tree, Key, 0),
                     clang_getLocationForOffset(Tree, Key, File.Text.size())),
      &Raw, &Count);
  std::vector<Lexeme> All;
  for (CXToken T : std::span(Raw, Count)) {
    CXSourceRange Range = clang_getTokenExtent(Tree, T);
    All.push_back({{&File, offsetIn(clang_getRangeStart(Range)),
                    offsetIn(clang_getRangeEnd(Range))},
                   clang_getTokenKind(T) == CXToken_Comment});
    // Clang counts a backslash and line end before a token as part of it.
    for (Token &Word = All.back().Word;
         File.Text[Word.Begin] == '\\' &&
         lineEndAt(File.Text, Word.Begin + 1) != 0;)
      Word.Begin += 1 + lineEndAt(File.Text, Word.Begin + 1);
  }
  clang_disposeTokens(Tree, Raw, Count);
  return All;
}

/// Sorts the tokens into code and directives.
void readTokens(CXTranslationUnit Tree, CXFile Key, ParsedFile &Into) {
  std::vector<std::pair<unsigned, unsigned>> Skipped;
  CXSourceRangeList *Ranges = clang_getSkippedRanges(Tree, Key);
  for (CXSourceRange R : std::span(Ranges->ranges, Ranges->count))
    Skipped.emplace_back(offsetIn(clang_getRangeStart(R)),
                         offsetIn(clang_getRangeEnd(R)));
  clang_disposeSourceRangeList(Ranges);

  const std::string &Text = Into.Source->Text;
  Token *Last = nullptr;
  unsigned Done = 0;
  bool NewLine = true;
  bool InDirective = false;
  auto PassBlanks = [&](size_t End) {
    for (bool Spliced = false; Done < End;) {
      unsigned Length = lineEndAt(Text, Done);
      if (Length == 0) {
        Spliced = Text[Done++] == '\\' || Spliced;
        continue;
      }
      Done += Length;
      if (Last && Last->NextLine == 0)
        Last->NextLine = Done;
      NewLine = !std::exchange(Spliced, false) || NewLine;
    }
  };
  for (const auto &[Word, IsComment] : lex(Tree, Key, *Into.Source)) {
    PassBlanks(Word.Begin);
    Done = Word.End;
    if (IsComment)
      continue;
    bool IsSkipped = std::ranges::any_of(Skipped, [At = Word.Begin](auto R) {
      return R.first <= At && At < R.second;
    });
    if (std::exchange(NewLine, false)) {
      InDirective = Word.is("#");
      if (InDirective)
        Into.Directives.push_back({.Skipped = IsSkipped});
    }
    if (InDirective)
      Last = &Into.Directives.back().Words.emplace_back(Word);
    else
      Last = &(IsSkipped ? Into.Skipped : Into.Code).emplace_back(Word);
  }
  PassBlanks(Text.size());
}

std::optional<Macro> macroNamedAt(const ParsedFile &File, unsigned Offset) {
  constexpr size_t NameIndex = 2;
  auto Found = std::ranges::find_if(File.Directives, [&](const Directive &D) {
    return D.Words.size() > NameIndex && D.Words[NameIndex].Begin == Offset;
  });
  if (Found == File.Directives.end())
    return std::nullopt;
  const Token &Name = Found->Words[NameIndex];
  Macro M{.Name = Name.text(),
          .Body = Tokens(Found->Words).subspan(NameIndex + 1)};
  M.FunctionLike =
      !M.Body.empty() && M.Body[0].is("(") && M.Body[0].Begin == Name.End;
  for (bool Open = M.FunctionLike; Open && !M.Body.empty();
       M.Body = M.Body.subspan(1)) {
    Open = !M.Body[0].is(")");
    if (M.Body[0].isWord())
      M.Parameters.push_back(M.Body[0].text());
    else if (M.Body[0].is("...") && !M.Body.data()[-1].isWord())
      M.Parameters.emplace_back("__VA_ARGS__");
  }
  return M;
}

void readMacros(CXCursor Root, const Locator &Where, Unit &Into) {
  unsigned Sequence = 0;
  for (CXCursor Entity : childrenOf(Root)) {
    if (Entity.kind != CXCursor_MacroDefinition &&
        Entity.kind != CXCursor_MacroExpansion)
      continue;
    ++Sequence;
    Extent Text = Where.writtenExtentOf(Entity);
    if (!Text)
      continue;
    if (Entity.kind == CXCursor_MacroExpansion) {
      Text.File->Expansions.try_emplace(Text.Begin,
                                        Expansion{Text.End, Sequence});
    } else if (std::optional<Macro> M = macroNamedAt(*Text.File, Text.Begin)) {
      M->Sequence = Sequence;
      Into.Macros.emplace(M->Name, *M);
    }
  }
}

struct Inclusion {
  CXFile Key;
  std::string Name;
  std::vector<CXSourceLocation> Through; ///< The #include lines that led here.
};

/// The files that a unit includes, in the order in which it enters them.
std::vector<Inclusion> inclusionsOf(CXTranslationUnit Tree) {
  std::vector<Inclusion> All;
  clang_getInclusions(
      Tree,
      [](CXFile Key, CXSourceLocation *Stack, unsigned Depth,
         CXClientData Into) {
        static_cast<std::vector<Inclusion> *>(Into)->push_back(
            {Key, take(clang_getFileName(Key)), {Stack, Stack + Depth}});
      },
      &All);
  return All;
}

/// The offset in File from which Header has been seen.
unsigned visibleFrom(const Inclusion &Header, const Inclusion &File) {
  if (&Header < &File)
    return 0;
  for (CXSourceLocation Line : Header.Through) {
    CXFile Includer = nullptr;
    clang_getFileLocation(Line, &Includer, nullptr, nullptr, nullptr);
    if (clang_File_isEqual(Includer, File.Key) != 0)
      return offsetIn(Line);
  }
  return UINT_MAX;
}

bool isCxx(CXCursor Root) {
  return std::ranges::any_of(childrenOf(Root), [](CXCursor Entity) {
    return Entity.kind == CXCursor_MacroDefinition &&
           take(clang_getCursorSpelling(Entity)) == "__cplusplus";
  });
}

/// Where a new #include goes: after the last #include that opens the file, or
/// else after its last directive, but in no conditional that ends before
/// Offset. Zero if there is neither.
unsigned lineForInclude(const ParsedFile &File, unsigned Offset) {
  unsigned Code =
      std::min(File.Code.empty() ? Offset : File.Code[0].Begin, Offset);
  std::vector<unsigned> Includes = {0};
  std::vector<unsigned> Others = {0};
  for (const Directive &D : File.Directives) {
    if (D.begin() >= Offset)
      break;
    bool Ends = D.nesting() < 0 && Includes.size() > 1;
    bool Included = Ends && Includes.back() != 0;
    if (Ends) {
      Includes.pop_back();
      Others.pop_back();
    } else if (D.nesting() > 0) {
      Includes.push_back(0);
      Others.push_back(0);
    } else if (D.name().starts_with("el")) {
      Includes.back() = Others.back() = 0;
    }
    if (D.nextLine() > Code || D.nesting() > 0)
      continue;
    if (D.name() == "include" || Included)
      Includes.back() = D.nextLine();
    Others.back() = D.nextLine();
  }
  unsigned Line = std::ranges::max(Includes);
  return Line != 0 ? Line : std::ranges::max(Others);
}

/// The offset after the file's byte-order mark, and after opening comments that
/// a blank line sets off.
unsigned lineAfterPreamble(const ParsedFile &File) {
  constexpr std::string_view ByteOrderMark = "\xEF\xBB\xBF";
  std::string_view Text = File.Source->Text;
  unsigned Start = Text.starts_with(ByteOrderMark) ? ByteOrderMark.size() : 0;
  unsigned First = File.Code.empty() ? Text.size() : File.Code[0].Begin;
  if (!File.Directives.empty())
    First = std::min(First, File.Directives[0].begin());
  std::string_view Comments = Text.substr(0, First);
  for (size_t At = Start; At < First;) {
    if (unsigned Length = lineEndAt(Text, At);
        Length != 0 && At == lineStart(Text, At))
      return At + Length;
    if (Comments.substr(At).starts_with("/*"))
      At = std::min(Comments.find("*/", At + 2), Comments.size());
    else if (Comments.substr(At).starts_with("//"))
      At = std::min(Comments.find_first_of("\r\n", At), Comments.size());
    else
      At += std::max(lineEndAt(Text, At), 1U);
  }
  return Start;
}

} // namespace

const SourceFile *Sources::find(const std::string &Path) const {
  auto Found = std::ranges::find(Files, realPath(Path), &SourceFile::Path);
  return Found == Files.end() ? nullptr : &*Found;
}

const SourceFile &Sources::intern(const std::string &Path,
                                  std::string_view Text) {
  if (const SourceFile *Known = find(Path))
    return *Known;
  return Files.emplace_back(SourceFile{realPath(Path), std::string(Text)});
}

std::optional<std::string>
Sources::parse(const std::string &File,
               const std::vector<std::string> &Command) {
  std::vector<const char *> Words;
  Words.reserve(Command.size() + 1);
  for (const std::string &Word : Command)
    Words.push_back(Word.c_str());
  Words.push_back("-w");
  std::unique_ptr<void, decltype(&clang_disposeIndex)> Index(
      clang_createIndex(0, 0), clang_disposeIndex);
  CXTranslationUnit Tree = nullptr;
  if (clang_parseTranslationUnit2FullArgv(
          Index.get(), File.c_str(), Words.data(),
          static_cast<int>(Words.size()), nullptr, 0,
          CXTranslationUnit_DetailedPreprocessingRecord,
          &Tree) != CXError_Success)
    return "libclang cannot parse '" + File + "'";
  std::unique_ptr<CXTranslationUnitImpl,
                  decltype(&clang_disposeTranslationUnit)>
      Owner(Tree, clang_disposeTranslationUnit);
  if (std::optional<std::string> Message = firstError(Tree))
    return Message;

  CXCursor Root = clang_getTranslationUnitCursor(Tree);
  std::vector<Inclusion> Included = inclusionsOf(Tree);
  auto Named = [&](std::string_view Ending) {
    return std::ranges::find_if(
        Included, [&](const Inclusion &I) { return I.Name.ends_with(Ending); });
  };
  // Before C++23, <atomic> cannot follow <stdatomic.h>.
  bool Cxx = isCxx(Root);
  auto Header = Cxx ? Named("/atomic") : Included.end();
  Unit &Made = Units.emplace_back();
  if (Header == Included.end())
    Header = Named("/stdatomic.h");
  if (Cxx && (Header == Included.end() || Header->Name.ends_with("/atomic")))
    Made.Language = Dialect::Cxx;

  Locator Where;
  for (const Inclusion &I : Included) {
    size_t Size = 0;
    const char *Bytes = clang_getFileContents(Tree, I.Key, &Size);
    if (!Bytes || clang_Location_isInSystemHeader(
                      clang_getLocationForOffset(Tree, I.Key, 0)) != 0)
      continue;
    const SourceFile &Source = intern(I.Name, {Bytes, Size});
    auto [Entry, IsNew] = Made.Files.try_emplace(&Source);
    if (!IsNew)
      continue;
    ParsedFile &Parsed = Entry->second;
    Parsed.Source = &Source;
    if (Header != Included.end())
      Parsed.HeaderFrom = visibleFrom(*Header, I);
    readTokens(Tree, I.Key, Parsed);
    Where.add(I.Key, Parsed);
  }
  readMacros(Root, Where, Made);
  findPlaces(Root, Where, Made);
  findImplicitAccesses(Root, Where, Made.Language);
  return std::nullopt;
}

std::vector<Place> Sources::places() const {
  // Nested bodies can end at one offset, and then differ in rank.
  std::map<std::tuple<std::string_view, unsigned, Place::Shape, int>,
           const Place *>
      Distinct;
  for (const Unit &U : Units)
    for (const Place &P : U.Places)
      Distinct.try_emplace(
          {P.File->Path, P.Offset, P.Form,
           P.Form == Place::Shape::Braced ? P.Inline.back().Rank : 0},
          &P);
  std::vector<Place> All;
  All.reserve(Distinct.size());
  for (const auto &Entry : Distinct)
    All.push_back(*Entry.second);
  return All;
}

std::set<SourcePoint> Sources::usesOf(std::string_view Macro) const {
  std::set<SourcePoint> Uses;
  auto Scan = [&](Tokens Words) {
    for (const Token &T : Words)
      if (T.is(Macro))
        Uses.emplace(T.File, T.Begin);
  };
  for (const Unit &U : Units)
    for (const auto &[Source, File] : U.Files) {
      Scan(File.Code);
      Scan(File.Skipped);
      for (const Directive &D : File.Directives)
        if (D.name() == "define" && D.Words.size() > 2)
          Scan(Tokens(D.Words).subspan(3));
    }
  return Uses;
}

Dialect Sources::dialectOf(const SourceFile &File) const {
  std::set<Dialect> Languages;
  for (const Unit &U : Units) {
    auto Found = U.Files.find(&File);
    if (Found == U.Files.end())
      continue;
    const ParsedFile &Parsed = Found->second;
    bool UsesBuiltins = std::ranges::any_of(Parsed.Code, [](const Token &T) {
      return T.text().starts_with("__atomic_") ||
             T.text().starts_with("__sync_");
    });
    Languages.insert(UsesBuiltins && Parsed.HeaderFrom == UINT_MAX
                         ? Dialect::Builtin
                         : U.Language);
  }
  return Languages.size() == 1 ? *Languages.begin() : Dialect::Builtin;
}

Edits Sources::includeFor(const SourceFile &File, unsigned Offset) const {
  Dialect Language = dialectOf(File);
  for (const Unit &U : Units) {
    auto Found = U.Files.find(&File);
    if (Language == Dialect::Builtin || Found == U.Files.end() ||
        Found->second.HeaderFrom <= Offset)
      continue;
    std::string Line = Language == Dialect::Cxx ? "#include <atomic>"
                                                : "#include <stdatomic.h>";
    unsigned At = lineForInclude(Found->second, Offset);
    std::string_view End = lineEndNear(File.Text, At);
    Line += End;
    if (At == 0) {
      At = lineAfterPreamble(Found->second);
      Line += End;
    }
    return {{&File, At, At, INT_MIN, Line}};
  }
  return {};
}

} // namespace fencepost::repair
