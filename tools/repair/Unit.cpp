// What parsing one translation unit found in the user's files, as plain data.

#include "repair/Unit.h"

#include <algorithm>
#include <cctype>

namespace fencepost::repair {

bool Token::isAnyOf(std::initializer_list<std::string_view> Texts) const {
  return std::ranges::find(Texts, text()) != Texts.end();
}

bool Token::isWord() const {
  return std::ranges::all_of(text(), [](unsigned char C) {
    return std::isalnum(C) != 0 || C == '_' || C == '$' || C > SCHAR_MAX;
  });
}

int Token::nesting() const {
  if (isAnyOf({"(", "[", "{"}))
    return 1;
  return isAnyOf({")", "]", "}"}) ? -1 : 0;
}

bool Token::startsLine() const {
  return lineStart(File->Text, Begin) + indentAt(File->Text, Begin).size() ==
         Begin;
}

Tokens tokensBetween(Tokens All, unsigned Begin, unsigned End) {
  return {
      std::ranges::lower_bound(All, Begin, {}, &Token::Begin),
      std::ranges::lower_bound(All, std::max(Begin, End), {}, &Token::Begin)};
}

std::optional<size_t> tokenAt(Tokens All, unsigned Offset) {
  Tokens Found = tokensBetween(All, Offset, Offset + 1);
  if (Found.empty())
    return std::nullopt;
  return Found.data() - All.data();
}

std::string orderName(Dialect Language, Order O) {
  std::string Name(spell(O));
  if (Language != Dialect::Builtin)
    return (Language == Dialect::Cxx ? "std::memory_order_" : "memory_order_") +
           Name;
  for (char &C : Name)
    C = static_cast<char>(std::toupper(C));
  return "__ATOMIC_" + Name;
}

std::string fenceCall(Dialect Language, Order O) {
  std::string Prefix = Language == Dialect::Cxx ? "std::" : "";
  return (Language == Dialect::Builtin ? "__" : Prefix) +
         "atomic_thread_fence(" + orderName(Language, O) + ")";
}

Edits Place::filled(Edits All, std::string_view Call) {
  for (Edit &E : All)
    if (size_t At = E.Text.find(Hole); At != std::string::npos)
      E.Text.replace(At, 1, Call);
  return All;
}

const Macro *Unit::macroAt(std::string_view Name, unsigned Sequence) const {
  const Macro *Latest = nullptr;
  for (auto [It, End] = Macros.equal_range(Name); It != End; ++It)
    if (It->second.Sequence < Sequence)
      Latest = &It->second;
  return Latest;
}

} // namespace fencepost::repair
