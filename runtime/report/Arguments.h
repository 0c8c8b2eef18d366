// How the driver tells a report what only the driver knows.

#ifndef FENCEPOST_REPORT_ARGUMENTS_H
#define FENCEPOST_REPORT_ARGUMENTS_H

namespace fencepost {

/// The environment variable that holds the value of --arguments. It is empty or
/// unset if the program got its arguments in another way, or has none.
inline constexpr const char *ArgumentsVariable = "__FENCEPOST_ARGUMENTS";

/// The one that names a file, which lists the program's sources and their own
/// headers, quoted likewise.
inline constexpr const char *OwnFilesVariable = "__FENCEPOST_OWN_FILES";

} // namespace fencepost

#endif
