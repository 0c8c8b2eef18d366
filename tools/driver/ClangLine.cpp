// Parses a Clang command line far enough to tell its flags from its inputs.

#include "driver/ClangLine.h"

#include "driver/Error.h"
#include "options/Files.h"
#include "options/Words.h"

#include <algorithm>

namespace fencepost::driver {
namespace {

bool isAmong(std::string_view Word,
             std::initializer_list<std::string_view> Set) {
  return std::ranges::find(Set, Word) != Set.end();
}

bool takesNextWord(std::string_view Flag) {
  constexpr std::string_view Flags =
      " -A -B -D -F -I -L -MF -MJ -MQ -MT -T -U -e -l -o -u -x -z"
      " -Xanalyzer -Xassembler -Xclang -Xlinker -Xpreprocessor -cxx-isystem"
      " -idirafter -imacros -imultilib -include -include-pch -iprefix -iquote"
      " -isysroot -isystem -isystem-after -ivfsoverlay -iwithprefix"
      " -iwithprefixbefore -iwithsysroot -mllvm -resource-dir -rpath -target"
      " -working-directory --config --define-macro --include"
      " --include-directory --language --library-directory --output --param"
      " --serialize-diagnostics --std --sysroot --undefine-macro ";
  return Flags.find(" " + std::string(Flag) + " ") != std::string_view::npos;
}

/// A response file that cannot be read stays a word, for Clang to complain of.
// NOLINTNEXTLINE(misc-no-recursion)
void expand(const Arguments &Words, Arguments &Into, unsigned Depth) {
  constexpr unsigned DeepestNesting = 16;
  for (const std::string &Word : Words) {
    std::string Content;
    if (!Word.starts_with('@') || readFile(Word.substr(1), Content)) {
      Into.push_back(Word);
      continue;
    }
    if (Depth == DeepestNesting)
      throw Error("the response file '" + Word.substr(1) + "' includes itself");
    if (constexpr std::string_view Mark = "\xEF\xBB\xBF";
        Content.starts_with(Mark))
      Content.erase(0, Mark.size());
    std::optional<Arguments> Inner = splitWords(Content);
    if (!Inner)
      throw Error("a quote is not closed in the response file '" +
                  Word.substr(1) + "'");
    expand(*Inner, Into, Depth + 1);
  }
}

} // namespace

Language languageOf(std::string_view File) {
  std::string_view Name = File.substr(File.rfind('/') + 1);
  std::string_view End = Name.substr(std::min(Name.rfind('.'), Name.size()));
  if (isAmong(End, {".c", ".i"}))
    return Language::C;
  if (isAmong(End, {".cpp", ".cc", ".cxx", ".c++", ".cp", ".C", ".CC", ".CPP",
                    ".CXX", ".ii"}))
    return Language::Cxx;
  if (isAmong(End, {".ll", ".bc"}))
    return Language::Ir;
  if (isAmong(End, {".s", ".S"}))
    return Language::Assembly;
  if (isAmong(End, {".h", ".hh", ".hpp", ".hxx", ".H"}))
    return Language::Header;
  if (isAmong(End, {".o", ".a", ".so"}) ||
      Name.find(".so.") != std::string_view::npos)
    return Language::Binary;
  return Language::Unknown;
}

bool ClangFlag::isAnyOf(std::initializer_list<std::string_view> Names) const {
  return isAmong(Name, Names);
}

bool ClangFlag::startsWithAnyOf(
    std::initializer_list<std::string_view> Prefixes) const {
  return std::ranges::any_of(
      Prefixes, [&](std::string_view P) { return Name.starts_with(P); });
}

void ClangFlag::appendTo(Arguments &Words) const {
  Words.push_back(Name);
  if (Next)
    Words.push_back(*Next);
}

ClangLine::ClangLine(const Arguments &Words) {
  Arguments All;
  expand(Words, All, 0);
  std::optional<Language> Forced;
  for (auto Word = All.begin(); Word != All.end(); ++Word) {
    if (Word->size() < 2 || Word->front() != '-') {
      Inputs.push_back({*Word, Forced.value_or(languageOf(*Word))});
      continue;
    }
    ClangFlag &Flag = Flags.emplace_back(ClangFlag{.Name = *Word});
    if (takesNextWord(Flag.Name)) {
      if (++Word == All.end())
        throw Error("the compiler flag " + Flag.Name + " needs a value");
      Flag.Next = *Word;
    }
    if (Flag.Name.starts_with("-x"))
      Forced = forcedLanguage();
  }
}

bool ClangLine::has(std::initializer_list<std::string_view> Names) const {
  return std::ranges::any_of(
      Flags, [&](const ClangFlag &Flag) { return Flag.isAnyOf(Names); });
}

bool ClangLine::links() const {
  return !has({"-c", "-S", "-E", "-M", "-MM", "-r", "-fsyntax-only",
               "--analyze", "--precompile", "-emit-ast"}) &&
         std::ranges::any_of(Inputs, [](const ClangInput &Input) {
           return Input.Kind != Language::Header;
         });
}

std::string ClangLine::valueOf(std::string_view Name) const {
  for (auto Flag = Flags.rbegin(); Flag != Flags.rend(); ++Flag)
    if (Flag->Name.starts_with(Name))
      return Flag->Next.value_or(Flag->Name.substr(Name.size()));
  return {};
}

std::optional<Language> ClangLine::forcedLanguage() const {
  std::string Name = valueOf("-x");
  if (Name.empty() || Name == "none")
    return std::nullopt;
  if (Name.ends_with("-header"))
    return Language::Header;
  if (Name.starts_with("c++"))
    return Language::Cxx;
  if (Name.starts_with("assembler"))
    return Language::Assembly;
  return Name == "ir" ? Language::Ir : Language::C;
}

} // namespace fencepost::driver
