// Splits a line into words and joins them again, quoted as for a shell.

#ifndef FENCEPOST_OPTIONS_WORDS_H
#define FENCEPOST_OPTIONS_WORDS_H

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace fencepost {

/// Understands blanks, both kinds of quote and the backslash, and expands
/// nothing. Returns nothing if Line ends inside a quote or after a backslash.
std::optional<std::vector<std::string>> splitWords(std::string_view Line);

/// What a shell, and splitWords, read as the one word Word.
std::string quoteWord(std::string_view Word);

/// The quoted words, with a space between each two.
std::string joinWords(const std::vector<std::string> &Words);

/// The candidate that Typed is likely a slip for, or an empty string.
std::string_view nearestWord(std::string_view Typed,
                             const std::vector<std::string_view> &Candidates);

} // namespace fencepost

#endif
