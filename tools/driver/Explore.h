// Runs an instrumented binary.

#ifndef FENCEPOST_DRIVER_EXPLORE_H
#define FENCEPOST_DRIVER_EXPLORE_H

#include "driver/Error.h"
#include "driver/Process.h"
#include "options/Options.h"

namespace fencepost::driver {

/// Explores the binary Words[0], which gets the rest as its arguments, and
/// returns its exit code. If it dies, this throws Error or Interrupted. After
/// Ctrl-C a search usually ends as ExitInconclusive; the next child to be
/// started, or throwIfInterrupted, then throws.
ExitCode explore(const Arguments &Words, const Options &Settings,
                 const Redirection &Streams = {});

/// If a debugger is attached, replaces this process by the binary, so that the
/// debugger follows it. Otherwise, or if the binary needs an emulator,
/// returns.
void handOverToDebugger(const Arguments &Words, const Options &Settings);

} // namespace fencepost::driver

#endif
