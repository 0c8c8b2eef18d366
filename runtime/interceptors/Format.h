// The conversions of printf, with their reads of the program's memory checked.

#ifndef FENCEPOST_INTERCEPTORS_FORMAT_H
#define FENCEPOST_INTERCEPTORS_FORMAT_H

#include <cstdarg>
#include <string_view>

/// Exports Symbol as the form with variable arguments of the model Name. The
/// last of its fixed parameters, which follow, is called Format.
// NOLINTBEGIN(bugprone-macro-parentheses): Parameters is a list.
#define FENCEPOST_VARIADIC(Symbol, Name, Parameters, ...)                      \
  FENCEPOST_EXPORT int variadic_##Name Parameters __asm__(Symbol);             \
  int variadic_##Name Parameters {                                             \
    va_list Arguments;                                                         \
    va_start(Arguments, Format);                                               \
    int Length = entry_##Name(__VA_ARGS__, Arguments);                         \
    va_end(Arguments);                                                         \
    return Length;                                                             \
  }
// NOLINTEND(bugprone-macro-parentheses)

namespace fencepost {

/// What printf would print. It may switch threads. The text is followed by a
/// null, and lasts until the next switch or the next call.
std::string_view formatText(const char *Format, va_list Arguments);

} // namespace fencepost

#endif
