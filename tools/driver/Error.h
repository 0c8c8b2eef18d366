// The errors that end a command, and the exit codes.

#ifndef FENCEPOST_DRIVER_ERROR_H
#define FENCEPOST_DRIVER_ERROR_H

#include <optional>
#include <stdexcept>
#include <string>

namespace fencepost::driver {

enum ExitCode : unsigned char {
  ExitVerified,
  ExitViolation,
  ExitUsage, ///< Also a compile error, or something that is not modelled.
  ExitInconclusive,
  ExitInternal
};

/// Unwinds to main, which prints "fencepost: error: " and the message.
struct Error : std::runtime_error {
  explicit Error(const std::string &Message, ExitCode Code = ExitUsage)
      : std::runtime_error(Message), Code(Code) {}

  ExitCode Code;
};

/// Unwinds to main, which then dies of the signal.
struct Interrupted : std::exception {
  explicit Interrupted(int Signal) : Signal(Signal) {}

  int Signal;
};

/// Throws Message, if there is one. The functions of Options.h and Files.h
/// return their errors in this form.
inline void throwIf(const std::optional<std::string> &Message) {
  if (Message)
    throw Error(*Message);
}

} // namespace fencepost::driver

#endif
