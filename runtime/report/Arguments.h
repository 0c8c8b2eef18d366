// How the driver tells a report what a replay needs besides its token.

#ifndef FENCEPOST_REPORT_ARGUMENTS_H
#define FENCEPOST_REPORT_ARGUMENTS_H

namespace fencepost {

/// The environment variable that holds the value of --arguments. It is empty or
/// unset if the program got its arguments in another way, or has none.
inline constexpr const char *ArgumentsVariable = "__FENCEPOST_ARGUMENTS";

} // namespace fencepost

#endif
