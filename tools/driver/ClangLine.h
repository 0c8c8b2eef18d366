// Parses a Clang command line far enough to tell its flags from its inputs.

#ifndef FENCEPOST_DRIVER_CLANGLINE_H
#define FENCEPOST_DRIVER_CLANGLINE_H

#include "driver/Process.h"

#include <initializer_list>
#include <optional>
#include <string_view>

namespace fencepost::driver {

enum class Language : unsigned char {
  C,
  Cxx,
  Ir,
  Assembly,
  Header,
  Binary, ///< An object or a library.
  Unknown
};

/// The language that a file's extension stands for.
Language languageOf(std::string_view File);

struct ClangFlag {
  std::string Name;
  std::optional<std::string> Next; ///< A value that is a word of its own.

  bool isAnyOf(std::initializer_list<std::string_view> Names) const;
  bool startsWithAnyOf(std::initializer_list<std::string_view> Prefixes) const;
  void appendTo(Arguments &Words) const;
};

struct ClangInput {
  std::string Path;
  Language Kind; ///< By the -x before it, or else by its name.
};

/// The words, with response files expanded, sorted into flags and inputs.
struct ClangLine {
  explicit ClangLine(const Arguments &Words);

  bool has(std::initializer_list<std::string_view> Names) const;
  /// Whether Clang would run the linker to make a program or shared library.
  bool links() const;
  /// The value of the last flag that starts with Name, joined to it or not.
  std::string valueOf(std::string_view Name) const;
  /// The language that the last -x gives to the files that follow, if any.
  std::optional<Language> forcedLanguage() const;

  std::vector<ClangFlag> Flags;
  std::vector<ClangInput> Inputs;
};

} // namespace fencepost::driver

#endif
