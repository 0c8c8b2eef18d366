// What parsing one translation unit found in the user's files, as plain data.

#ifndef FENCEPOST_REPAIR_UNIT_H
#define FENCEPOST_REPAIR_UNIT_H

#include "repair/Strength.h"
#include "repair/Text.h"

#include <climits>
#include <functional>
#include <map>
#include <set>
#include <span>

namespace fencepost::repair {

struct Token {
  const SourceFile *File;
  unsigned Begin;
  unsigned End;
  /// Where the next line starts, if only comments follow on this one; else 0.
  unsigned NextLine = 0;

  std::string_view text() const {
    return std::string_view(File->Text).substr(Begin, End - Begin);
  }
  bool is(std::string_view Text) const { return text() == Text; }
  bool isAnyOf(std::initializer_list<std::string_view> Texts) const;
  /// An identifier, a keyword or a number.
  bool isWord() const;
  /// +1 for an opening bracket of any kind, -1 for a closing one.
  int nesting() const;
  bool startsLine() const;
};

using Tokens = std::span<const Token>;

/// The index of the token that begins at Offset.
std::optional<size_t> tokenAt(Tokens, unsigned Offset);
/// The tokens that begin at an offset from Begin up to End.
Tokens tokensBetween(Tokens, unsigned Begin, unsigned End);

struct Directive {
  std::vector<Token> Words; ///< From the '#' on.
  bool Skipped = false;

  unsigned begin() const { return Words.front().Begin; }
  /// Where the next line starts, or 0 at the end of the file.
  unsigned nextLine() const { return Words.back().NextLine; }
  std::string_view name() const {
    return Words.size() > 1 ? Words[1].text() : "";
  }
  /// +1 if it opens a conditional, -1 if it closes one.
  int nesting() const {
    return name().starts_with("if") ? 1 : -static_cast<int>(name() == "endif");
  }
};

struct Macro {
  std::string_view Name;
  bool FunctionLike = false;
  std::vector<std::string_view> Parameters;
  Tokens Body;
  unsigned Sequence = 0; ///< Orders the unit's definitions and expansions.
};

struct Expansion {
  unsigned End = 0;
  unsigned Sequence = 0;
};

/// How a file spells a fence that is new to it.
enum class Dialect : uint8_t { C, Cxx, Builtin };

/// "memory_order_acquire" and the like.
std::string orderName(Dialect, Order);
/// A call, without a semicolon.
std::string fenceCall(Dialect, Order);

/// The edits that give an access or fence other orders.
using Respell = std::function<Edits(Strength From, Strength To)>;

/// An access that is seq_cst because an operator or a conversion makes it.
struct ImplicitAccess {
  SiteKind Kind;
  std::pair<unsigned, unsigned> Object; ///< Its offsets tell one from another.
  /// The text in which the debug information places it.
  unsigned Begin;
  unsigned End;
  Respell Edit;
};

struct ParsedFile {
  const SourceFile *Source = nullptr;
  std::vector<Token> Code; ///< Without directives and what they skip.
  std::vector<Token> Skipped;
  std::vector<Directive> Directives;
  std::map<unsigned, Expansion> Expansions; ///< By offset.
  std::vector<ImplicitAccess> Implicit;
  /// From this offset on the header of the unit's dialect has been included.
  unsigned HeaderFrom = UINT_MAX;
};

struct Function {
  std::string Name; ///< Empty for a lambda.
  const SourceFile *File = nullptr;
  unsigned Begin = 0;
  unsigned End = 0;

  bool contains(SourcePoint Point) const {
    return Point.first == File && Begin <= Point.second && Point.second < End;
  }
};

/// Where a fence could be written.
struct Place {
  /// Stands for the call in the text of the edits.
  static constexpr char Hole = '\1';

  enum class Shape : uint8_t {
    Statement,
    Braced,    ///< In a body that has no braces yet.
    InMacro,   ///< In the definition of a macro.
    Expression ///< Before an operand, by the comma operator.
  };

  const SourceFile *File = nullptr;
  unsigned Offset = 0; ///< The end of the token before.
  unsigned Until = 0;  ///< The start of the token after.
  Shape Form = Shape::Statement;
  unsigned LoopDepth = 0;
  Function Within;
  /// Edits that insert the fence and keep every token on its line.
  Edits Inline;
  Edits LaidOut;

  /// Inline or LaidOut, with Call in the hole.
  static Edits filled(Edits, std::string_view Call);
};

struct Unit {
  Dialect Language = Dialect::C;
  std::map<const SourceFile *, ParsedFile> Files;
  /// The macros that the user's files define.
  std::multimap<std::string_view, Macro> Macros;
  std::vector<Place> Places;
  /// The names of each caller and its callee.
  std::set<std::pair<std::string, std::string>> Calls;

  /// The definition that was the latest at this point of the unit.
  const Macro *macroAt(std::string_view Name, unsigned Sequence) const;
};

} // namespace fencepost::repair

#endif
