// Finds the operators and conversions that access an atomic object, and turns
// them into calls that name an order.

#include "repair/Syntax.h"

#include <algorithm>

namespace fencepost::repair {
namespace {

bool isAtomicInC(CXCursor Expression) {
  return clang_getCanonicalType(clang_getCursorType(Expression)).kind ==
         CXType_Atomic;
}

bool callsAtomicMember(CXCursor Call) {
  CXCursor Callee = clang_getCursorReferenced(Call);
  if (clang_Location_isInSystemHeader(clang_getCursorLocation(Callee)) == 0 ||
      !take(clang_getCursorSpelling(Callee)).starts_with("operator"))
    return false;
  std::string Class =
      take(clang_getCursorSpelling(clang_getCursorSemanticParent(Callee)));
  return Class.starts_with("atomic") || Class.starts_with("__atomic");
}

/// The function that does what the operator does.
std::string functionFor(std::string_view Operator) {
  static const std::map<std::string_view, std::string> Functions = {
      {"=", "store"},      {"++", "fetch_add"}, {"--", "fetch_sub"},
      {"+=", "fetch_add"}, {"-=", "fetch_sub"}, {"&=", "fetch_and"},
      {"|=", "fetch_or"},  {"^=", "fetch_xor"}};
  auto Found = Functions.find(Operator);
  return Found == Functions.end() ? "" : Found->second;
}

/// The text around an operator's object and value.
struct Rewrite {
  Extent Whole;
  Extent Object;
  unsigned ValueBegin = 0; ///< Zero if no value is written.
  std::string Function;
  std::string Arguments; ///< Those that go before the order.
  std::string Fixup;     ///< Turns the old value into the new, as " + 1" does.
  bool IsMember = false;
  int Depth = 0;
};

Respell respell(const Rewrite &R, Dialect Language) {
  const SourceFile *File = R.Whole.File->Source;
  std::string Open = R.Fixup.empty() ? "" : "(";
  std::string Middle;
  if (!R.IsMember) {
    Open += "atomic_" + R.Function + "_explicit(&";
    Middle = ", ";
  } else if (R.Object.tokens().front().is("*")) {
    Open += "(";
    Middle = ")." + R.Function + "(";
  } else {
    Middle = "." + R.Function + "(";
  }
  Edits Fixed = {{File, R.Whole.Begin, R.Object.Begin, R.Depth, Open}};
  Edit Close = {File, R.Object.End, R.Whole.End, -R.Depth,
                Middle + R.Arguments};
  if (R.ValueBegin != 0) {
    Fixed.push_back({File, R.Object.End, R.ValueBegin, 0, Middle});
    Close = {File, R.Whole.End, R.Whole.End, -R.Depth, ", "};
  }
  std::string Tail = R.Fixup.empty() ? ")" : ")" + R.Fixup + ")";
  return [Fixed, Close, Tail, Language](Strength, Strength To) {
    Edits All = Fixed;
    All.push_back(Close);
    All.back().Text += orderName(Language, To.Ordering) + Tail;
    return All;
  };
}

class Finder {
public:
  Finder(const Locator &Where, Dialect Language)
      : Where(Where), Language(Language) {}

  /// Unused: nothing takes the value of Node, if it is an expression.
  void visit(CXCursor Node, bool Unused, int Depth);

private:
  void addLoad(CXCursor Node, CXCursor Object, bool IsMember, int Depth);
  void addWrite(CXCursor Node, CXCursor Object, bool IsMember, bool Unused,
                int Depth);
  void add(CXCursor Node, CXCursor Object, SiteKind, const Rewrite &);
  bool discards(CXCursor Node, CXCursor Child, bool IsLast, bool Unused) const;

  const Locator &Where;
  Dialect Language;
};

void Finder::add(CXCursor Node, CXCursor Object, SiteKind Kind,
                 const Rewrite &R) {
  // The object must be spelt out here. A macro may use its argument in other
  // ways too, so of macros only assert is entered.
  Extent Anchor = Where.extentOf(Node);
  Extent Spelt = Where.spellingOf(Object);
  if (!Anchor || Anchor.tokens().empty() || Spelt.File != R.Object.File ||
      Spelt.Begin != R.Object.Begin)
    return;
  if ((Anchor.Begin != R.Whole.Begin || Anchor.End != R.Whole.End) &&
      !Anchor.tokens().front().is("assert"))
    return;
  // assert expands its argument twice, so one access may be met twice.
  std::pair Own(R.Object.Begin, R.Object.End);
  std::vector<ImplicitAccess> &Known = Anchor.File->Implicit;
  if (std::ranges::count(Known, Own, &ImplicitAccess::Object) == 0)
    Known.push_back(
        {Kind, Own, Anchor.Begin, Anchor.End, respell(R, Language)});
}

void Finder::addLoad(CXCursor Node, CXCursor Object, bool IsMember, int Depth) {
  Extent Text = Where.writtenExtentOf(Node);
  if (!Text || Text.tokens().empty() ||
      std::ranges::any_of(Text.tokens(),
                          [](const Token &T) { return T.is("operator"); }))
    return;
  add(Node, Object, SiteKind::Load,
      {.Whole = Text,
       .Object = Text,
       .Function = "load",
       .IsMember = IsMember,
       .Depth = Depth});
}

void Finder::addWrite(CXCursor Node, CXCursor Object, bool IsMember,
                      bool Unused, int Depth) {
  Rewrite R{.Whole = Where.writtenExtentOf(Node),
            .Object = Where.writtenExtentOf(Object),
            .IsMember = IsMember,
            .Depth = Depth};
  if (!R.Whole || R.Object.File != R.Whole.File || R.Object.tokens().empty())
    return;
  bool IsPrefix = R.Whole.Begin < R.Object.Begin;
  const Token *Operator = IsPrefix ? R.Object.before() : R.Object.after();
  if (!Operator || (R.Function = functionFor(Operator->text())).empty())
    return;
  CXType Value = clang_getCanonicalType(clang_getCursorType(Node));
  bool IsStore = Operator->is("=");
  // In C, compilers disagree on atomic_fetch_add for all but integers.
  if (!IsMember && !IsStore &&
      (Value.kind <= CXType_Bool || Value.kind > CXType_Int128))
    return;

  // The calls yield the old value, or none.
  if (Operator->isAnyOf({"++", "--"})) {
    R.Arguments = "1, ";
    if (IsPrefix && !Unused) {
      if (clang_Type_getSizeOf(Value) < static_cast<long long>(sizeof(int)))
        return;
      R.Fixup = Operator->is("++") ? " + 1" : " - 1";
    }
  } else if (Unused && Operator->End < R.Whole.End && !Operator[1].is("{")) {
    R.ValueBegin = Operator[1].Begin;
  } else {
    return;
  }
  add(Node, Object, IsStore ? SiteKind::Store : SiteKind::Update, R);
}

bool Finder::discards(CXCursor Node, CXCursor Child, bool IsLast,
                      bool Unused) const {
  switch (Node.kind) {
  case CXCursor_CompoundStmt:
  case CXCursor_UnexposedExpr:
    return Unused || (Node.kind == CXCursor_CompoundStmt && !IsLast);
  case CXCursor_CaseStmt:
  case CXCursor_DefaultStmt:
  case CXCursor_LabelStmt:
    return IsLast;
  case CXCursor_IfStmt:
  case CXCursor_WhileStmt:
  case CXCursor_DoStmt:
  case CXCursor_ForStmt:
  case CXCursor_CXXForRangeStmt: {
    Extent Text = Where.extentOf(Child);
    if (!Text || !Text.before() || !Text.after())
      return false;
    // A body, or the first or last clause of a for.
    return Text.before()->isAnyOf({")", "else", "do"}) ||
           (Node.kind == CXCursor_ForStmt &&
            (Text.before()->is("(") || Text.after()->is(")")));
  }
  default:
    return Child.kind == CXCursor_CompoundStmt &&
           Node.kind != CXCursor_StmtExpr;
  }
}

void Finder::visit(CXCursor Node, bool Unused, int Depth) {
  std::vector<CXCursor> Children = childrenOf(Node);
  if (Children.empty())
    return;
  CXCursor First = Children.front();
  switch (Node.kind) {
  case CXCursor_CallExpr:
    if (!callsAtomicMember(Node))
      break;
    if (clang_getCursorReferenced(Node).kind == CXCursor_ConversionFunction)
      addLoad(Node, Node, true, Depth);
    else
      addWrite(Node, clang_Cursor_getArgument(Node, 0), true, Unused, Depth);
    break;
  case CXCursor_BinaryOperator:
  case CXCursor_CompoundAssignOperator:
  case CXCursor_UnaryOperator:
    if (Language == Dialect::C && isAtomicInC(First))
      addWrite(Node, First, false, Unused, Depth);
    break;
  case CXCursor_UnexposedExpr:
    // The conversion from _Atomic(T) to T, around the one that loads.
    if (Language == Dialect::C && Children.size() == 1 && isAtomicInC(First) &&
        First.kind == CXCursor_UnexposedExpr && !isAtomicInC(Node))
      addLoad(Node, First, false, Depth);
    break;
  default:
    break;
  }
  for (const CXCursor &Child : Children)
    visit(Child, discards(Node, Child, &Child == &Children.back(), Unused),
          Depth + 1);
}

} // namespace

void findImplicitAccesses(CXCursor Root, const Locator &Where,
                          Dialect Language) {
  Finder Search(Where, Language);
  for (CXCursor Declaration : childrenOf(Root))
    if (clang_isDeclaration(Declaration.kind) != 0 &&
        Where.extentOf(Declaration))
      Search.visit(Declaration, false, 1);
}

} // namespace fencepost::repair
