// Runs the body of a command, and turns its errors into an exit code.

#ifndef FENCEPOST_DRIVER_MAIN_H
#define FENCEPOST_DRIVER_MAIN_H

#include "driver/Process.h"

namespace fencepost::driver {

/// Calls Body with the arguments after the program's name, and turns what it
/// throws into a message and an exit code.
int runMain(const char *Program, int Count, char **Words,
            int (*Body)(const Arguments &));

} // namespace fencepost::driver

#endif
