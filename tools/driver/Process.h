// Runs child processes, and passes interrupts on to them.

#ifndef FENCEPOST_DRIVER_PROCESS_H
#define FENCEPOST_DRIVER_PROCESS_H

#include <map>
#include <string>
#include <vector>

namespace fencepost::driver {

using Arguments = std::vector<std::string>;

inline Arguments &operator+=(Arguments &To, const Arguments &More) {
  To.insert(To.end(), More.begin(), More.end());
  return To;
}

/// Files that take the place of a child's standard streams. An empty name
/// leaves the stream as it is. The two may name one file.
struct Redirection {
  std::string Output;
  std::string Errors;
};

struct Command {
  Arguments Words; ///< The first is the program's path; PATH is not searched.
  std::map<std::string, std::string> Environment; ///< Added to our own.
  Redirection Streams;
  std::string Folder; ///< To run in, if not empty.
};

struct Ending {
  int Status = 0;
  int Signal = 0; ///< What killed the child, or zero.

  bool succeeded() const { return Status == 0 && Signal == 0; }
};

/// From now on SIGINT, SIGTERM and SIGHUP reach the running children, and this
/// process goes on until it calls throwIfInterrupted.
void catchInterrupts();

/// Throws Interrupted if such a signal has arrived.
void throwIfInterrupted();

/// Runs the commands, as many at a time as there are processors. Throws Error
/// if one cannot start, and Interrupted rather than start one after a signal.
/// No child outlives this process.
std::vector<Ending> runAll(const std::vector<Command> &Commands);

Ending run(const Command &ToRun);

/// Turns this process into the command, or throws Error.
[[noreturn]] void become(const Command &ToRun);

/// The first executable of this name on PATH, or an empty string. A name with a
/// slash stands for itself.
std::string findProgram(const std::string &Name);

/// Such as "signal 9 (Killed)".
std::string describeSignal(int Signal);

} // namespace fencepost::driver

#endif
