// Runs the body of a command, and turns its errors into an exit code.

#include "driver/Main.h"

#include "driver/Error.h"

#include <csignal>
#include <cstdio>

namespace fencepost::driver {

int runMain(const char *Program, int Count, char **Words,
            int (*Body)(const Arguments &)) {
  try {
    int Status = Body(Arguments(Words + 1, Words + Count));
    if (fflush(stdout) != 0)
      throw Error("cannot write to the standard output");
    return Status;
  } catch (const Error &Failure) {
    fprintf(stderr, "%s: error: %s\n", Program, Failure.what());
    return Failure.Code;
  } catch (const Interrupted &Stop) {
    // Dies of the signal, as a shell stops a script only if its command did.
    signal(Stop.Signal, SIG_DFL);
    raise(Stop.Signal);
    return ExitInternal;
  } catch (const std::exception &Failure) {
    fprintf(stderr, "%s: internal error: %s\n", Program, Failure.what());
    return ExitInternal;
  }
}

} // namespace fencepost::driver
