// Reads the command line of a command that searches.

#ifndef FENCEPOST_DRIVER_INVOCATION_H
#define FENCEPOST_DRIVER_INVOCATION_H

#include "driver/Process.h"
#include "options/Options.h"

namespace fencepost::driver {

/// [OPTIONS] FILE... [-- REST]
struct Invocation {
  Options Settings; ///< From FENCEPOST_OPTIONS, and then the command line.
  Arguments Files;  ///< Never empty.
  Arguments Rest;
  Arguments ProgramArguments; ///< The words of --arguments.
  /// The command's own options that were given, with their values.
  std::map<std::string, std::string> Own;

  bool has(const std::string &Option) const { return Own.contains(Option); }
};

/// What a command's files are. Sources get compiler flags as their Rest.
enum class Takes : uint8_t { Sources, Program };

/// OwnOptions are those of the command itself: "--in-place" takes no value, and
/// "--keep=" needs one; Own has both without the "=". "--arguments=" among
/// them fills ProgramArguments instead. Throws Error for bad
/// usage, and for a report that cannot be written or would replace a file.
Invocation parseInvocation(const Arguments &Words, const Arguments &OwnOptions,
                           Takes Files = Takes::Sources);

/// Throws Error if a file that one of the command's own options names cannot be
/// written, or would replace a file as parseInvocation forbids.
void checkOutput(const OutputFile &Output, const Invocation &Call);

} // namespace fencepost::driver

#endif
