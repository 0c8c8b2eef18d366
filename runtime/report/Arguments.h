// How the driver tells a report what only the driver knows.

#ifndef FENCEPOST_REPORT_ARGUMENTS_H
#define FENCEPOST_REPORT_ARGUMENTS_H

namespace fencepost {

/// The environment variable that holds the value of --arguments. It is empty or
/// unset if the program got its arguments in another way, or has none.
inline constexpr const char *ArgumentsVariable = "__FENCEPOST_ARGUMENTS";

/// The one that holds the name of a model, a space, and a note for its result.
inline constexpr const char *NoteVariable = "__FENCEPOST_NOTE";

} // namespace fencepost

#endif
