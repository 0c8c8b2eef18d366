// The text of --help.

#include "Help.h"

#include "options/Options.h"

namespace fencepost::driver {
namespace {

constexpr const char *Commands =
    R"(Fencepost explores every schedule and memory reordering of a C or C++ program.

Usage:
  fencepost check [--keep=BINARY] [OPTIONS] FILE... [-- COMPILER FLAGS]
      build C, C++ or LLVM IR sources and explore them
  fencepost run [OPTIONS] BINARY [-- ARGUMENTS]
      explore a binary that fencepost-cc or fencepost-c++ built
  fencepost fix [--only-fences] [--in-place] [OPTIONS] FILE... [-- FLAGS]
      print a minimal, verified repair as a diff
  fencepost relax [--in-place] [OPTIONS] FILE... [-- FLAGS]
      print the weakest orders and fewest fences that still verify, as a diff
  fencepost config [--cflags] [--ldflags] [--clang] [--plugin] [--runtime]
                   [--includedir] [--cmakedir] [--target=TRIPLE]
      print flags and paths for other build systems
  fencepost --help | --version

For check, fix and relax:
  --arguments=WORDS   the program's arguments, quoted as for a shell
)";

constexpr const char *Closing = R"(
Exit status:
  0 verified   1 violation   2 bad usage, compile error or unmodelled construct
  3 inconclusive: a limit cut the search   4 Fencepost's own failure

Examples:
  fencepost check peterson.c
  fencepost check --model=tso --html=failure.html lock.c test.c -- -DN=3
  fencepost check --starvation --overtaking ticket.c
  fencepost fix peterson.c | patch -p0
  fencepost-c++ -O2 lock.cpp -o lock && FENCEPOST_OPTIONS=--model=rc11 ./lock

See also 'man fencepost'.
)";

} // namespace

std::string helpText() { return Commands + describeOptions() + Closing; }

} // namespace fencepost::driver
