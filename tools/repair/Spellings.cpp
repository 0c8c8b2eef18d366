// Finds how the source spells the orders of an atomic access or a fence.
//
// This reads tokens rather than the tree, as it has to follow the user's macros
// and work in templates. A change is made as near to the use as it can be: in
// an argument, else by writing the macro out, and only else in its definition.

#include "repair/Spellings.h"

#include "repair/Callees.h"

#include <algorithm>
#include <utility>

namespace fencepost::repair {
namespace {

/// What stands between a pair of parentheses.
struct ArgumentList {
  std::vector<Tokens> Each;
  const Token *Close = nullptr; ///< Null if the list does not end.
};

/// Splits a call's arguments. From begins with the opening parenthesis. With
/// ForMacro only parentheses nest, as in the preprocessor.
ArgumentList splitArguments(Tokens From, bool ForMacro) {
  ArgumentList List;
  if (From.empty() || !From[0].is("("))
    return List;
  int Depth = 0;
  const Token *Start = From.data() + 1;
  for (const Token &T : From) {
    if (!ForMacro || T.isAnyOf({"(", ")"}))
      Depth += T.nesting();
    if (Depth != 0 && !(Depth == 1 && T.is(",")))
      continue;
    if (Depth != 0 || Start != &T || !List.Each.empty())
      List.Each.emplace_back(Start, &T);
    Start = &T + 1;
    if (Depth == 0) {
      List.Close = &T;
      break;
    }
  }
  return List;
}

Edit replace(Tokens Old, std::string Text) {
  return {Old[0].File, Old[0].Begin, Old.back().End, 0, std::move(Text)};
}

Edit insertBefore(const Token &T, std::string Text) {
  return {T.File, T.Begin, T.Begin, 0, std::move(Text)};
}

/// Whether an order is named with its scope, as in memory_order::acquire.
bool isScoped(Tokens Name) {
  return Name.size() > 2 && Name[Name.size() - 3].is("memory_order");
}

/// Replaces an order. If the old one was a standard name, the new one is spelt
/// in the same style.
Edit replaceOrder(Tokens Old, Dialect Language, Order New) {
  std::string_view Last = Old.back().text();
  if (Last.starts_with("memory_order_") && constantNamed(Last, false))
    return replace(Old.last(1), orderName(Dialect::C, New));
  if (isScoped(Old))
    return replace(Old.last(1), std::string(spell(New)));
  return replace(Old, orderName(Language, New));
}

struct Call {
  SiteKind Kind = SiteKind::Fence;
  Tokens Text;
  Dialect Language = Dialect::C;
  /// The arguments that are orders, if replacing them is all that it takes.
  std::vector<Tokens> Orders;
  Respell Otherwise;
  std::optional<Order> Declared;
  bool OnlyFences = false;     ///< Text does nothing else.
  std::optional<Edit> Removal; ///< Of a fence that is a statement.
  std::string_view Defined;
  std::string_view Expanded;

  bool isEditable() const { return Otherwise || !Orders.empty(); }

  Edits operator()(Strength From, Strength To) const {
    if (Removal && To.Ordering == Order::Relaxed)
      return {*Removal};
    if (Otherwise)
      return Otherwise(From, To);
    Edits All;
    if (From.Ordering != To.Ordering)
      All.push_back(replaceOrder(Orders[0], Language, To.Ordering));
    if (Orders.size() > 1 && From.Failure != To.Failure)
      All.push_back(replaceOrder(Orders[1], Language, To.Failure));
    return All;
  }
};

/// Deletes a statement, and its line too if the statement has that to itself.
Edit removal(const Token &First, const Token &Semicolon) {
  const SourceFile *File = First.File;
  if (First.startsLine() && Semicolon.NextLine != 0)
    return {File, lineStart(File->Text, First.Begin), Semicolon.NextLine};
  return {File, First.Begin,
          static_cast<unsigned>(
              std::min(File->Text.find_first_not_of(' ', Semicolon.End),
                       File->Text.size()))};
}

/// Joins the lines of a macro's body.
std::string onOneLine(std::string Text) {
  for (size_t At = 0; (At = Text.find('\\', At)) != std::string::npos; ++At) {
    if (lineEndAt(Text, At + 1) == 0)
      continue;
    size_t End = Text.find_first_not_of(" \t\r\n", At + 1);
    At = Text.substr(0, At).find_last_not_of(" \t") + 1;
    Text.replace(At, End - At, " ");
  }
  return Text;
}

/// The text of Part, a piece of a macro's body, with Changes made and cut at
/// each of Parameters.
std::vector<std::string>
piecesOf(Tokens Part, Edits Changes,
         const std::vector<const Token *> &Parameters) {
  const SourceFile &File = *Part[0].File;
  for (const Token *T : Parameters)
    Changes.push_back(replace({T, 1}, {Place::Hole}));
  std::string Text = onOneLine(
      applyEdits(std::string_view(File.Text).substr(0, Part.back().End),
                 editsOf(File, Changes))
          .substr(Part[0].Begin));
  std::vector<std::string> Pieces(1);
  for (char C : Text)
    if (C == Place::Hole)
      Pieces.emplace_back();
    else
      Pieces.back() += C;
  return Pieces;
}

/// Drops the parentheses that guarded a parameter, if its argument needs none.
void dropGuards(std::string &Before, std::string &After) {
  for (std::string_view Open : {"&(", ", (", "(("})
    if (Before.ends_with(Open) &&
        (After.starts_with("),") || After.starts_with("))"))) {
      Before.pop_back();
      After.erase(0, 1);
      return;
    }
}

/// Replaces the macro's name, commas and parentheses with its body, so that
/// other edits can still change the arguments.
Respell writeOut(const Call &Inner, Tokens Part,
                 const std::vector<const Token *> &Parameters, Tokens Use,
                 const std::vector<Tokens> &Arguments,
                 const std::vector<bool> &IsSimple) {
  return [=](Strength From, Strength To) {
    std::vector<std::string> Pieces =
        piecesOf(Part, Inner(From, To), Parameters);
    Edits All;
    unsigned Begin = Use[0].Begin;
    for (size_t I = 0; I < Arguments.size(); ++I) {
      if (IsSimple[I])
        dropGuards(Pieces[I], Pieces[I + 1]);
      All.push_back({Use[0].File, Begin, Arguments[I][0].Begin, 0, Pieces[I]});
      Begin = Arguments[I].back().End;
    }
    All.push_back({Use[0].File, Begin, Use.back().End, 0, Pieces.back()});
    return All;
  };
}

/// Whether Body is the fence and no more than `do { if (...) ...; } while (0)`.
bool wrapsOnly(Tokens Body, Tokens Fence) {
  for (const Token &T : Body) {
    if (&T >= Fence.data() && &T <= &Fence.back())
      continue;
    bool Calls = T.isWord() && &T != &Body.back() && (&T)[1].is("(") &&
                 !T.isAnyOf({"if", "while"});
    bool Assigns =
        T.text().ends_with('=') && !T.isAnyOf({"==", "!=", "<=", ">="});
    bool MayBeMacro = T.isWord() && &T != &Body.back() && (&T)[1].is(";");
    if (Calls || Assigns || MayBeMacro ||
        T.isAnyOf({"++", "--", "return", "else", ",", "#", "##"}))
      return false;
  }
  return Body.back().is(")") || &Body.back() == &Fence.back();
}

class Scanner {
public:
  Scanner(const Unit &Parsed, unsigned Sequence)
      : Parsed(Parsed), Sequence(Sequence) {}

  /// The calls whose names are among the first Count tokens from Start on.
  std::vector<Call> scan(Tokens All, size_t Start, size_t Count);

private:
  const Macro *macroNamed(std::string_view Name) const;
  std::optional<Order> orderIn(Tokens Argument);
  bool isSimple(Tokens Argument) const;
  void setOrders(Call &, std::vector<Tokens> Arguments);
  std::optional<Call> callAt(Tokens All, size_t Index, std::string_view Name);
  void lift(Call &, const Macro &, Tokens Use, const std::vector<Tokens> &,
            bool IsOnlyCall);
  std::vector<Call> expand(const Macro &, Tokens From);

  const Unit &Parsed;
  unsigned Sequence;
  /// The macros being expanded, the innermost last.
  std::vector<const Macro *> Open;
};

const Macro *Scanner::macroNamed(std::string_view Name) const {
  if (!Open.empty() && std::ranges::count(Open.back()->Parameters, Name) != 0)
    return nullptr;
  const Macro *Found = Parsed.macroAt(Name, Sequence);
  return std::ranges::count(Open, Found) == 0 ? Found : nullptr;
}

std::optional<Order> Scanner::orderIn(Tokens Argument) {
  if (Argument.empty())
    return std::nullopt;
  std::string_view Name = Argument.back().text();
  if (const Macro *M = macroNamed(Name); M && !M->FunctionLike) {
    Open.push_back(M);
    std::optional<Order> Found = orderIn(M->Body);
    Open.pop_back();
    return Found;
  }
  if (std::ranges::any_of(Argument, [](const Token &T) { return T.is("?"); }))
    return std::nullopt;
  return constantNamed(Name, isScoped(Argument));
}

/// Whether Argument binds tighter than any prefix operator.
bool Scanner::isSimple(Tokens Argument) const {
  int Depth = 0;
  return Argument[0].isWord() &&
         std::ranges::all_of(Argument, [&](const Token &T) {
           bool Inside = Depth != 0;
           Depth += T.nesting();
           return Inside || Depth != 0 || T.isAnyOf({".", "->"}) ||
                  (T.isWord() && !macroNamed(T.text()));
         });
}

/// Only a name, or the use of a macro, is sure to do nothing but give an order.
void Scanner::setOrders(Call &C, std::vector<Tokens> Arguments) {
  C.Orders.clear();
  C.Declared.reset();
  for (Tokens &Argument : Arguments) {
    while (Argument.size() > 2 &&
           splitArguments(Argument, true).Close == &Argument.back())
      Argument = Argument.subspan(1, Argument.size() - 2);
    if (Argument.empty())
      return;
    bool IsName = std::ranges::all_of(
        Argument, [](const Token &T) { return T.isWord() || T.is("::"); });
    if (!IsName &&
        !(macroNamed(Argument[0].text()) &&
          splitArguments(Argument.subspan(1), true).Close == &Argument.back()))
      return;
  }
  C.Orders = std::move(Arguments);
  C.Declared = orderIn(C.Orders[0]);
}

std::optional<Call> Scanner::callAt(Tokens All, size_t Index,
                                    std::string_view Name) {
  bool IsMember = Index != 0 && All[Index - 1].isAnyOf({".", "->"});
  std::optional<Callee> Target =
      IsMember ? memberNamed(Name) : functionNamed(Name);
  if (!Target)
    return std::nullopt;
  ArgumentList List = splitArguments(All.subspan(Index + 1), false);
  if (!List.Close)
    return std::nullopt;
  const Token *Own = &All[Index];
  const Token *First = Own;
  while (First != All.data() && First[-1].isAnyOf({"::", "std"}))
    --First;
  Call C{.Kind = Target->Kind,
         .Text = {First, List.Close + 1},
         .Language = Target->IsBuiltin ? Dialect::Builtin : Parsed.Language,
         .OnlyFences = Target->Kind == SiteKind::Fence};

  bool HasFailure = C.Kind == SiteKind::CompareExchange;
  size_t Wanted = HasFailure ? 2 : 1;
  size_t Given = Target->WithOrders.empty() ? Wanted : 0;
  if (IsMember)
    Given = List.Each.size() - Target->Values;
  if (Given > std::min(Wanted, List.Each.size()))
    return C;
  if (Given == 0)
    C.Declared = Name == "__sync_lock_test_and_set"
                     ? std::nullopt
                     : std::optional(Order::SeqCst);
  else
    setOrders(
        C, {List.Each.end() - static_cast<ptrdiff_t>(Given), List.Each.end()});
  if (Given == Wanted || !(Given == 0 || C.isEditable()))
    return C;

  // An order is left out, and has to be added.
  C.Otherwise = [Language = C.Language, Old = std::exchange(C.Orders, {}), List,
                 Own, IsMember, HasFailure,
                 WithOrders = Target->WithOrders](Strength, Strength To) {
    Edits Changes;
    std::string Added;
    if (!WithOrders.empty())
      Changes.push_back(replace({Own, 1}, WithOrders));
    if (Old.empty())
      Added =
          (List.Each.empty() ? "" : ", ") + orderName(Language, To.Ordering);
    else
      Changes.push_back(replaceOrder(Old[0], Language, To.Ordering));
    if (HasFailure && (!IsMember || To.Failure != withoutRelease(To.Ordering)))
      Added += ", " + orderName(Language, To.Failure);
    Changes.push_back(insertBefore(*List.Close, Added));
    return Changes;
  };
  return C;
}

/// Turns a call in the body of M into one at this use of M, if that can be
/// done.
void Scanner::lift(Call &C, const Macro &M, Tokens Use,
                   const std::vector<Tokens> &Arguments, bool IsOnlyCall) {
  std::vector<const Token *> Parameters;
  for (const Token &T : M.Body)
    if (std::ranges::count(M.Parameters, T.text()) != 0)
      Parameters.push_back(&T);
  Call Inner = C;
  Inner.Removal.reset();
  bool OnlyFences = C.OnlyFences && wrapsOnly(M.Body, C.Text);
  auto MoveToUse = [&] {
    C.Text = Use;
    C.OnlyFences = OnlyFences;
    C.Removal.reset();
  };

  // An order that is a parameter is changed in the argument, or not at all.
  Edits Sample = Inner({}, {Order::SeqCst, Order::SeqCst});
  if (std::ranges::any_of(Parameters, [&](const Token *T) {
        return std::ranges::any_of(Sample, [&](const Edit &E) {
          return E.Begin <= T->Begin && T->Begin < E.End;
        });
      })) {
    std::vector<Tokens> Passed;
    for (Tokens Argument : C.Orders) {
      std::string_view Name = Argument[0].text();
      size_t Index =
          std::ranges::find(M.Parameters, Name) - M.Parameters.begin();
      if (Argument.size() == 1 && Index < M.Parameters.size() &&
          Arguments.size() == M.Parameters.size() &&
          std::ranges::count(Parameters, Name, &Token::text) == 1)
        Passed.push_back(Arguments[Index]);
    }
    C.Otherwise = nullptr;
    if (!Passed.empty() && Passed.size() == C.Orders.size())
      setOrders(C, Passed);
    else
      C.Orders.clear();
    return MoveToUse();
  }

  bool IsExpression = std::ranges::none_of(
      M.Body, [](const Token &T) { return T.isAnyOf({";", "{", "#", "##"}); });
  bool InOrder = Arguments.size() == M.Parameters.size() &&
                 std::ranges::none_of(Arguments, &Tokens::empty) &&
                 std::ranges::equal(Parameters, M.Parameters, {}, &Token::text);
  if (OnlyFences) {
    C.Otherwise = writeOut(Inner, Inner.Text, {}, Use, {}, {});
  } else if (IsOnlyCall && IsExpression && InOrder) {
    std::vector<bool> IsSimple;
    IsSimple.reserve(Arguments.size());
    for (Tokens Argument : Arguments)
      IsSimple.push_back(isSimple(Argument));
    C.Otherwise = writeOut(Inner, M.Body, Parameters, Use, Arguments, IsSimple);
  } else {
    C.Defined = M.Name;
    return;
  }
  C.Orders.clear();
  C.Expanded = M.Name;
  MoveToUse();
}

/// The calls that one use of M expands to. From begins with the macro's name.
std::vector<Call> Scanner::expand(const Macro &M, Tokens From) {
  ArgumentList List{.Close = From.data()};
  if (M.FunctionLike)
    List = splitArguments(From.subspan(1), true);
  if (!List.Close)
    return {};
  Open.push_back(&M);
  std::vector<Call> Calls = scan(M.Body, 0, M.Body.size());
  Open.pop_back();
  for (Call &C : Calls)
    if (C.isEditable() && C.Defined.empty())
      lift(C, M, {From.data(), List.Close + 1}, List.Each, Calls.size() == 1);
    else if (C.Defined.empty())
      C.OnlyFences = false;
  return Calls;
}

std::vector<Call> Scanner::scan(Tokens All, size_t Start, size_t Count) {
  std::vector<Call> Calls;
  for (size_t Index = Start; Index < Start + Count; ++Index) {
    std::string_view Name = All[Index].text();
    const Macro *M = macroNamed(Name);
    if (M && !M->FunctionLike && M->Body.size() == 1) {
      Name = M->Body[0].text();
      M = Name == M->Name ? nullptr : macroNamed(Name);
    }
    if (M)
      std::ranges::move(expand(*M, All.subspan(Index)),
                        std::back_inserter(Calls));
    else if (std::optional<Call> C = callAt(All, Index, Name))
      Calls.push_back(std::move(*C));
  }
  for (Call &C : Calls) {
    if (!C.OnlyFences || !C.Defined.empty() || C.Text.data() == All.data() ||
        &C.Text.back() == &All.back())
      continue;
    const Token &Next = (&C.Text.back())[1];
    if (C.Text.data()[-1].isAnyOf({";", "{", "}"}) && Next.is(";"))
      C.Removal = removal(C.Text[0], Next);
  }
  return Calls;
}

/// The innermost operators around Offset.
std::vector<Spelling> implicitAt(const ParsedFile &File, unsigned Offset,
                                 SiteKind Kind) {
  std::vector<Spelling> Found;
  unsigned Shortest = UINT_MAX;
  for (const ImplicitAccess &A : File.Implicit) {
    if (A.Kind != Kind || Offset < A.Begin || Offset >= A.End ||
        A.End - A.Begin > Shortest)
      continue;
    if (std::exchange(Shortest, A.End - A.Begin) != A.End - A.Begin)
      Found.clear();
    Found.push_back({.File = File.Source,
                     .Offset = A.Object.first,
                     .End = A.Object.second,
                     .Declared = Order::SeqCst,
                     .Edit = A.Edit,
                     .NeedsHeader = true});
  }
  return Found;
}

} // namespace

std::vector<Spelling> spellingsAt(const Unit &Parsed, const ParsedFile &File,
                                  unsigned Offset, SiteKind Kind) {
  Tokens Code = File.Code;
  std::optional<size_t> Start = tokenAt(Code, Offset);
  if (!Start)
    return {};
  size_t Count = 1;
  unsigned Sequence = 0;
  if (auto Use = File.Expansions.find(Offset); Use != File.Expansions.end()) {
    Count = tokensBetween(Code, Offset, Use->second.End).size();
    Sequence = Use->second.Sequence;
  } else {
    while (*Start + 1 < Code.size() && Code[*Start].isAnyOf({"::", "std"}))
      ++*Start;
    // The name is no macro, but its arguments may be.
    if (auto Later = File.Expansions.upper_bound(Offset);
        Later != File.Expansions.end() &&
        !Parsed.macroAt(Code[*Start].text(), Later->second.Sequence))
      Sequence = Later->second.Sequence;
  }

  std::vector<Spelling> Found;
  for (const Call &C : Scanner(Parsed, Sequence).scan(Code, *Start, Count)) {
    if (C.Kind != Kind)
      continue;
    const Token &Key = C.Orders.empty() ? C.Text[0] : C.Orders[0][0];
    Found.push_back({.File = Key.File,
                     .Offset = Key.Begin,
                     .End = Key.End,
                     .Declared = C.Declared,
                     .Edit = C.isEditable() ? Respell(C) : nullptr,
                     .Defined = C.Defined,
                     .Expanded = C.Expanded});
  }
  return Found.empty() ? implicitAt(File, Offset, Kind) : Found;
}

} // namespace fencepost::repair
