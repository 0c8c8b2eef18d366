// The options of a search, and their spelling on a command line and in
// FENCEPOST_OPTIONS.

#ifndef FENCEPOST_OPTIONS_OPTIONS_H
#define FENCEPOST_OPTIONS_OPTIONS_H

#include "model/Model.h"
#include "trace/Engine.h"

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace fencepost {

inline constexpr const char *OptionsVariable = "FENCEPOST_OPTIONS";

/// Another order for one entry of the program's site table. Orders are spelt
/// plain, relaxed, acquire, release, acq_rel and seq_cst. Left out, the failure
/// order is the order without its release part, as in C++.
struct OrderOverride {
  uint32_t SiteIndex = 0;
  Order Ordering = Order::SeqCst;
  Order FailureOrdering = Order::SeqCst;

  bool operator==(const OrderOverride &) const = default;
};

/// Options.def describes the fields. Models is never empty and has no repeats,
/// and each model in it comes after those that it includes. A Timeout,
/// MaxStates, LoopBound or Random of zero means that there is none.
struct Options {
#define FENCEPOST_OPTION(Field, FieldType, Default, ...)                       \
  FieldType Field = Default;
#include "options/Options.def"

  bool operator==(const Options &) const = default;
};

/// Applies one word such as "--model=tso", or returns what is wrong with it.
/// Of two uses of one option the later holds.
std::optional<std::string> parseOption(std::string_view Word, Options &Into);

/// Applies each word of Line, which is quoted as for a shell, or returns the
/// first error.
std::optional<std::string> parseOptionString(std::string_view Line,
                                             Options &Into);

/// The inverse of parseOptionString: a line that turns the default options into
/// Given.
std::string formatOptionString(const Options &Given);

/// The options' part of --help.
std::string describeOptions();

struct OutputFile {
  std::string Option; ///< Such as "--json".
  std::string Path;
};

/// The files that Given asks to have written.
std::vector<OutputFile> outputFiles(const Options &Given);

/// Returns why one of the files that Given asks for could not be written.
std::optional<std::string> checkOutputFiles(const Options &Given);

} // namespace fencepost

#endif
