// The program that the runtime is linked into. There is one in a process.

#ifndef FENCEPOST_PROGRAM_NATIVE_H
#define FENCEPOST_PROGRAM_NATIVE_H

#include "program/Recorder.h"

namespace fencepost {

using MainFunction = int (*)(int, char **, char **);
/// Call once, before anything else here.
Program &loadProgram(MainFunction Main, int Count, char **Arguments);
Recorder &nativeRecorder();

/// Choices that hold for the whole process.
struct Configuration {
  bool VolatileIsRelaxed = false;
  bool Shortcuts = true;
  std::optional<uint8_t> ExitStatus; ///< Any other is a failure.
  uint64_t LocalRoundLimit = 0;
  uint64_t MemoryLimit = 0;
  /// Behave as the release did that made tokens of version 1, so that their
  /// paths keep their meaning; see isInFirstEdition.
  bool FirstEdition = false;
};
void configureProgram(const Configuration &);

/// From now on, flags each site of an access or fence that runs, in this
/// process or in a worker that it forks.
std::span<const bool> watchSites();

/// From now on a failure that is being recorded stops in the debugger, if there
/// is one, with the user's stack.
void stopAtFailures();

} // namespace fencepost

#endif
