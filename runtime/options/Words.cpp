// Splits a line into words and joins them again, quoted as for a shell.

#include "options/Words.h"

#include <algorithm>
#include <numeric>
#include <utility>

namespace fencepost {
namespace {

bool isAmong(char C, std::string_view Set) {
  return Set.find(C) != std::string_view::npos;
}

bool needsNoQuote(char C) {
  return (C >= 'a' && C <= 'z') || (C >= 'A' && C <= 'Z') ||
         (C >= '0' && C <= '9') || isAmong(C, "-_=+.,:/@%");
}

size_t editDistance(std::string_view A, std::string_view B) {
  std::vector<size_t> Row(B.size() + 1);
  std::iota(Row.begin(), Row.end(), 0);
  for (char C : A) {
    size_t Diagonal = Row[0]++;
    for (size_t J = 1; J <= B.size(); ++J) {
      size_t Replaced = Diagonal + (C == B[J - 1] ? 0 : 1);
      Diagonal = Row[J];
      Row[J] = std::min({Replaced, Row[J] + 1, Row[J - 1] + 1});
    }
  }
  return Row.back();
}

} // namespace

std::optional<std::vector<std::string>> splitWords(std::string_view Line) {
  std::vector<std::string> Words;
  bool InWord = false;
  char Quote = 0;
  for (size_t I = 0; I < Line.size(); ++I) {
    char C = Line[I];
    if (!Quote && isAmong(C, " \t\r\n")) {
      InWord = false;
      continue;
    }
    if (!std::exchange(InWord, true))
      Words.emplace_back();
    if (C == '\\' && Quote != '\'') {
      if (++I == Line.size())
        return std::nullopt;
      if (Quote && !isAmong(Line[I], "\"\\$`"))
        Words.back() += C;
      Words.back() += Line[I];
    } else if (Quote && C == Quote) {
      Quote = 0;
    } else if (!Quote && isAmong(C, "'\"")) {
      Quote = C;
    } else {
      Words.back() += C;
    }
  }
  if (Quote)
    return std::nullopt;
  return Words;
}

std::string quoteWord(std::string_view Word) {
  if (!Word.empty() && std::all_of(Word.begin(), Word.end(), needsNoQuote))
    return std::string(Word);
  std::string Quoted = "'";
  for (char C : Word) {
    if (C == '\'')
      Quoted += "'\\''";
    else
      Quoted += C;
  }
  return Quoted + "'";
}

std::string joinWords(const std::vector<std::string> &Words) {
  std::string Line;
  for (const std::string &Word : Words) {
    if (!Line.empty())
      Line += ' ';
    Line += quoteWord(Word);
  }
  return Line;
}

std::string_view nearestWord(std::string_view Typed,
                             const std::vector<std::string_view> &Candidates) {
  std::string_view Nearest;
  size_t Least = Typed.size() > 3 ? 3 : 2;
  for (std::string_view Candidate : Candidates) {
    if (size_t Distance = editDistance(Typed, Candidate); Distance < Least) {
      Least = Distance;
      Nearest = Candidate;
    }
  }
  return Nearest;
}

} // namespace fencepost
