// Finds where a fence could be written, and how it would be laid out there.
//
// libclang's syntax tree says where statements begin and end, and the tokens
// confirm it. If a macro blurs a boundary there is no place at it.

#include "repair/Syntax.h"

#include <algorithm>

namespace fencepost::repair {
namespace {

const std::string Statement = {Place::Hole, ';'};

bool isOneOf(CXCursor C, std::initializer_list<CXCursorKind> Kinds) {
  return std::ranges::find(Kinds, C.kind) != Kinds.end();
}
bool isLoop(CXCursor C) {
  return isOneOf(C, {CXCursor_WhileStmt, CXCursor_DoStmt, CXCursor_ForStmt,
                     CXCursor_CXXForRangeStmt});
}
bool isCase(CXCursor C) {
  return isOneOf(C, {CXCursor_CaseStmt, CXCursor_DefaultStmt});
}
bool isLabel(CXCursor C) { return isCase(C) || C.kind == CXCursor_LabelStmt; }
bool isFunction(CXCursor C) {
  return isOneOf(C, {CXCursor_FunctionDecl, CXCursor_CXXMethod,
                     CXCursor_Constructor, CXCursor_Destructor,
                     CXCursor_ConversionFunction, CXCursor_FunctionTemplate,
                     CXCursor_LambdaExpr});
}

/// Whether a statement right after this one would be dead, or an error as it is
/// after [[fallthrough]].
bool jumps(CXCursor C) {
  if (isLabel(C) || C.kind == CXCursor_UnexposedStmt) {
    std::vector<CXCursor> Parts = childrenOf(C);
    return !Parts.empty() &&
           (jumps(Parts.back()) ||
            (!isLabel(C) && Parts.back().kind == CXCursor_NullStmt));
  }
  return isOneOf(C, {CXCursor_ReturnStmt, CXCursor_BreakStmt,
                     CXCursor_ContinueStmt, CXCursor_GotoStmt,
                     CXCursor_IndirectGotoStmt});
}

std::string indentOf(const Token &T) {
  return std::string(indentAt(T.File->Text, T.Begin));
}

/// One level of indentation, as the file's first indented line has it.
std::string indentStep(const ParsedFile &File) {
  for (const Token &T : File.Code)
    if (T.startsLine() && !indentOf(T).empty())
      return indentOf(T);
  return "  ";
}

Edit insertInline(const Token &After, const std::string &Text, int Rank) {
  bool Tight = After.File->Text[After.End] > ' ' && !Text.ends_with('{');
  return {After.File, After.End, After.End, Rank,
          " " + Text + (Tight ? " " : "")};
}

Edit insertLine(const SourceFile &File, unsigned At, const std::string &Text,
                int Rank) {
  return {&File, At, At, Rank, Text + std::string(lineEndNear(File.Text, At))};
}

/// The first line between two tokens that is in the fewest preprocessor
/// conditionals.
unsigned outermostLine(const ParsedFile &File, const Token &Before,
                       const Token &After) {
  unsigned Line = Before.NextLine;
  int Depth = 0;
  int Least = 0;
  for (const Directive &D : File.Directives) {
    if (D.begin() < Before.End || D.begin() > After.Begin)
      continue;
    Depth += D.nesting();
    if (Depth < Least) {
      Least = Depth;
      Line = D.nextLine();
    }
  }
  return Line;
}

struct Context {
  const Function *Within = nullptr; ///< Null outside a function's body.
  unsigned Limit = UINT_MAX;        ///< Where the next piece of syntax begins.
  int Depth = 0;
  unsigned LoopDepth = 0;
  bool InSequence = false;  ///< A statement of a block, labels aside.
  bool YieldsValue = false; ///< The block of a statement expression.

  /// Where several insertions follow one token, the innermost comes first.
  int rank() const { return -2 * Depth; }
};

class PlaceFinder {
public:
  PlaceFinder(const Locator &Where, Unit &Into) : Where(Where), Into(Into) {}

  void visit(CXCursor Node, Extent Text, Context Outer);

private:
  Place &add(const Token &After, Place::Shape, const Context &);
  void addBetween(const ParsedFile &, const Token &Before,
                  const std::string &Indent, const Context &);
  void addInBlock(const std::vector<CXCursor> &Statements, Extent Block,
                  const Context &);
  void addInMacro(Extent Brace, const Context &);
  void addInBareBody(CXCursor Body, Extent Text, Extent Parent,
                     const Context &);
  void addBeforeOperand(CXCursor Operand, Extent Text, const Context &);
  void addAtPart(CXCursor Node, Extent Text, CXCursor Child, Extent Part,
                 const Context &);

  const Locator &Where;
  Unit &Into;
};

Place &PlaceFinder::add(const Token &After, Place::Shape Form,
                        const Context &Here) {
  return Into.Places.emplace_back(Place{.File = After.File,
                                        .Offset = After.End,
                                        .Until = (&After)[1].Begin,
                                        .Form = Form,
                                        .LoopDepth = Here.LoopDepth,
                                        .Within = *Here.Within});
}

void PlaceFinder::addBetween(const ParsedFile &File, const Token &Before,
                             const std::string &Indent, const Context &Here) {
  Place &P = add(Before, Place::Shape::Statement, Here);
  P.LaidOut = P.Inline = {insertInline(Before, Statement, Here.rank())};
  if (Before.NextLine != 0)
    P.LaidOut = {insertLine(*File.Source,
                            outermostLine(File, Before, (&Before)[1]),
                            Indent + Statement, Here.rank())};
}

void PlaceFinder::addInBlock(const std::vector<CXCursor> &Statements,
                             Extent Block, const Context &Here) {
  unsigned Done = Block.Begin + 1;
  std::optional<std::string> Indent;
  bool Reachable = true;
  for (CXCursor Child : Statements) {
    Extent Text = Where.extentOf(Child);
    if (Text.File != Block.File || Text.tokens().empty())
      continue;
    // A #pragma is part of the loop that it precedes.
    const Token &First = Text.tokens().front();
    const Token &Before = (&First)[-1];
    if (Text.Begin >= Done) {
      if (!isLabel(Child) || !Indent)
        Indent = indentOf(First);
      if (Reachable && !isCase(Child) && Child.kind != CXCursor_NullStmt &&
          (Before.isAnyOf({";", "{", "}"}) || Before.End == Done))
        addBetween(*Block.File, Before, *Indent, Here);
    }
    Done = std::max(Done, Text.End);
    Reachable = !jumps(Child);
  }
  Tokens Own = Block.tokens();
  if (!Reachable || Here.YieldsValue || Own.size() < 2 || !Own.back().is("}") ||
      Own.back().Begin < Done)
    return;
  addBetween(*Block.File, Own[Own.size() - 2],
             Indent ? *Indent : indentOf(Own.back()) + indentStep(*Block.File),
             Here);
}

/// The tree does not say where a macro spells its statements, only where it
/// spells their block's brace, so the block is read token by token.
void PlaceFinder::addInMacro(Extent Brace, const Context &Here) {
  Tokens Rest = tokensBetween(Brace.File->Code, Brace.Begin, UINT_MAX);
  bool Defines = false;
  for (const Directive &D : Brace.File->Directives)
    if (std::optional<size_t> Index = tokenAt(D.Words, Brace.Begin)) {
      Rest = Tokens(D.Words).subspan(*Index);
      Defines = true;
    }
  if (Rest.empty() || Rest[0].Begin != Brace.Begin || !Rest[0].is("{"))
    return;

  int Depth = 0;
  unsigned OpenDos = 0;
  bool InBlock = false; // Rather than in an initializer or a type.
  std::string Indent = indentOf(Rest[0]);
  for (size_t I = 0; I + 1 < Rest.size(); ++I) {
    const Token &T = Rest[I];
    const Token &Next = Rest[I + 1];
    if (Depth == 1 && T.is("{"))
      InBlock = Rest[I - 1].isAnyOf({")", "else", "do", ";", "{", "}"});
    Depth += T.nesting();
    if (Depth == 0)
      return;
    OpenDos += Depth == 1 && T.is("do") ? 1 : 0;
    if (Depth != 1 ||
        !(I == 0 || T.is(";") ||
          (T.is("}") && InBlock && (Next.isWord() || Next.is("}")))))
      continue;
    if (Next.is("while") && OpenDos != 0) {
      --OpenDos;
      continue;
    }
    if (Next.isAnyOf({"else", "case", "default", "catch", ";"}) ||
        (Next.is("}") && Here.YieldsValue))
      continue;
    if (!Next.is("}"))
      Indent = indentOf(Next);
    Place &P =
        add(T, Defines ? Place::Shape::InMacro : Place::Shape::Statement, Here);
    P.LaidOut = P.Inline = {insertInline(T, Statement, 0)};
    if (T.NextLine == 0)
      continue;
    std::string Line = Indent + Statement;
    P.LaidOut = {
        insertLine(*T.File, T.NextLine, Defines ? Line + " \\" : Line, 0)};
  }
}

void PlaceFinder::addInBareBody(CXCursor Body, Extent Text, Extent Parent,
                                const Context &Here) {
  const Token *Head = Text.before();
  if (!Head || !Head->isAnyOf({")", "else", "do"}) || isLabel(Body) ||
      (Head->is("else") && Body.kind == CXCursor_IfStmt))
    return;
  const Token *First = Head + 1;
  const Token *Last = &Text.tokens().back();
  if (const Token *Next = Text.after();
      Next && Next->is(";") && Next->Begin < Here.Limit)
    Last = Next;
  if (!Last->isAnyOf({";", "}"}) || Last->End > Here.Limit ||
      std::ranges::any_of(Text.File->Directives, [&](const Directive &D) {
        return Head->End <= D.begin() && D.begin() < Last->End;
      }))
    return;

  if (First->is(";")) {
    Place &P = add(*Head, Place::Shape::Braced, Here);
    std::string Gap = Head->End == First->Begin ? " " : "";
    P.LaidOut = P.Inline = {{First->File, First->Begin, First->End, 0,
                             Gap + "{ " + Statement + " }"}};
    return;
  }

  // Whatever encloses a body that is closed on a line of its own has several
  // lines too, so inner and outer braces cannot cross.
  const SourceFile &File = *Head->File;
  bool SeveralLines =
      lineStart(File.Text, Head->Begin) != lineStart(File.Text, Last->Begin);
  bool OwnLines = SeveralLines && Last->NextLine != 0;
  std::string Outer = indentOf(Head->is(")") ? Parent.tokens().front() : *Head);
  std::string Inner =
      First->startsLine() ? indentOf(*First) : Outer + indentStep(*Text.File);
  Edit Open = insertInline(*Head, "{", INT_MIN);
  Edit Close = insertInline(*Last, "}", Here.rank() + 1);
  Edit CloseLine =
      OwnLines ? insertLine(File, Last->NextLine, Outer + "}", Here.rank() + 1)
               : Close;
  auto Add = [&](const Token &After, bool OwnLine) {
    Place &P = add(After, Place::Shape::Braced, Here);
    Edit Fence = insertInline(After, Statement, Here.rank());
    P.Inline = {Open, Fence, Close};
    P.LaidOut = {Open,
                 OwnLine ? insertLine(File, After.NextLine, Inner + Statement,
                                      Here.rank())
                         : Fence,
                 CloseLine};
  };
  Add(*Head, Head->NextLine != 0);
  if (!jumps(Body))
    Add(*Last, OwnLines);
}

void PlaceFinder::addBeforeOperand(CXCursor Operand, Extent Text,
                                   const Context &Here) {
  const Token *Operator = Text.before();
  const Token *Next = Text.after();
  if (!Operator || !Operator->isAnyOf({"&&", "||", "?", ":"}) || !Next ||
      !Next->isAnyOf({")", "]", ";", ",", ":", "?", "&&", "||"}) ||
      Text.End > Here.Limit || Operand.kind == CXCursor_CXXThrowExpr)
    return;
  // A constant has nothing to order, and may have to stay a constant.
  if (std::ranges::none_of(Text.tokens(), [](const Token &T) {
        return T.isWord() && T.text()[0] > '9' &&
               !T.isAnyOf({"NULL", "nullptr", "void", "true", "false"});
      }))
    return;
  if (clang_getCursorType(Operand).kind != CXType_Dependent)
    if (CXEvalResult Value = clang_Cursor_Evaluate(Operand)) {
      clang_EvalResult_dispose(Value);
      return;
    }
  Place &P = add(*Operator, Place::Shape::Expression, Here);
  P.LaidOut = P.Inline = {
      {P.File, Text.Begin, Text.Begin, 0, {'(', Place::Hole, ',', ' '}},
      {P.File, Text.End, Text.End, Here.rank(), ")"}};
}

/// Part is the text of Child, and shares no macro with what precedes it.
void PlaceFinder::addAtPart(CXCursor Node, Extent Text, CXCursor Child,
                            Extent Part, const Context &Here) {
  if (isLabel(Node) && Here.InSequence && !isLabel(Child) &&
      Part.before()->is(":"))
    addBetween(*Part.File, *Part.before(), indentOf(Part.before()[1]), Here);
  if ((isLoop(Node) || Node.kind == CXCursor_IfStmt) &&
      Child.kind != CXCursor_CompoundStmt)
    addInBareBody(Child, Part, Text, Here);
  if (isOneOf(Node, {CXCursor_BinaryOperator, CXCursor_ConditionalOperator}))
    addBeforeOperand(Child, Part, Here);
}

void PlaceFinder::visit(CXCursor Node, Extent Text, Context Outer) {
  if (Node.kind == CXCursor_CallExpr)
    Into.Calls.emplace(Outer.Within ? Outer.Within->Name : "",
                       take(clang_getCursorSpelling(Node)));
  if (isOneOf(Node, {CXCursor_StaticAssert, CXCursor_RequiresExpr,
                     CXCursor_UnaryExpr}))
    return;
  std::vector<CXCursor> Children = childrenOf(Node);
  std::vector<Extent> Texts;
  Texts.reserve(Children.size());
  for (CXCursor Child : Children)
    Texts.push_back(Where.extentOf(Child));

  if (Node.kind == CXCursor_CompoundStmt && Outer.Within && Text) {
    addInBlock(Children, Text, Outer);
    if (Extent Brace = Where.spellingOf(Node);
        Brace && (Brace.File != Text.File || Brace.Begin != Text.Begin))
      addInMacro(Brace, Outer);
  }

  Function Own;
  unsigned Done = Text.Begin + 1;
  for (size_t I = 0; I < Children.size(); ++I) {
    CXCursor Child = Children[I];
    Extent Part = Texts[I];
    if (!Part)
      continue;
    Context Inner = Outer;
    ++Inner.Depth;
    Inner.LoopDepth += isLoop(Node) ? 1 : 0;
    Inner.InSequence = Node.kind == CXCursor_CompoundStmt ||
                       (Outer.InSequence && isLabel(Node));
    Inner.YieldsValue = Node.kind == CXCursor_StmtExpr;
    if (I + 1 < Children.size() && Texts[I + 1].File == Part.File)
      Inner.Limit = Texts[I + 1].Begin;
    else if (Part.File != Text.File)
      Inner.Limit = UINT_MAX;
    if (isFunction(Node)) {
      Own = {Node.kind == CXCursor_LambdaExpr
                 ? ""
                 : take(clang_getCursorSpelling(Node)),
             Text.File->Source, Text.Begin, Text.End};
      bool IsConstant = std::ranges::any_of(
          tokensBetween(Text.File->Code, Text.Begin, Part.Begin),
          [](const Token &T) { return T.isAnyOf({"constexpr", "consteval"}); });
      bool IsBody = clang_isStatement(Child.kind) != 0;
      Inner.Within = IsBody && !IsConstant ? &Own : nullptr;
      Inner.LoopDepth = 0;
      Inner.Depth = Outer.Within ? Inner.Depth : 0;
    }

    if (Inner.Within && Part.File == Text.File && Part.Begin >= Done &&
        Part.before())
      addAtPart(Node, Text, Child, Part, Inner);
    if (Part.File == Text.File)
      Done = std::max(Done, Part.End);
    visit(Child, Part, Inner);
  }
}

} // namespace

void findPlaces(CXCursor Root, const Locator &Where, Unit &Into) {
  PlaceFinder Search(Where, Into);
  for (CXCursor Declaration : childrenOf(Root))
    if (clang_isDeclaration(Declaration.kind) != 0)
      if (Extent Text = Where.extentOf(Declaration))
        Search.visit(Declaration, Text, {});
}

} // namespace fencepost::repair
