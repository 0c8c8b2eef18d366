// Keeps the user's text as text, whatever bytes it holds and wherever it goes.

#ifndef FENCEPOST_REPORT_ESCAPE_H
#define FENCEPOST_REPORT_ESCAPE_H

#include <string>
#include <string_view>

namespace fencepost::report {

/// Valid UTF-8. A byte that is no part of a valid sequence is read as Latin-1.
std::string toUtf8(std::string_view Bytes);

/// As toUtf8, on one line: each character that controls a terminal or the
/// direction of writing is spelt out, as in `\x1b` or `\u202e`.
std::string printable(std::string_view Bytes);

/// The columns that a terminal gives to the result of printable.
size_t displayWidth(std::string_view Text);

/// The result of printable, cut to Width columns with "..." at the cut.
std::string shorten(std::string_view Bytes, size_t Width);

/// As shorten, but cuts out the middle, since names differ at both ends.
std::string shortenInside(std::string_view Bytes, size_t Width);

/// The result of printable, for an element's content or a quoted attribute.
std::string escapeHtml(std::string_view Bytes);

/// The result of printable, for the inside of a quoted Graphviz label.
std::string escapeDot(std::string_view Bytes);

/// A file's path as the path of a URI.
std::string escapeUriPath(std::string_view Bytes);

} // namespace fencepost::report

#endif
