// A temporary folder that goes away however this process ends.

#include "driver/Workspace.h"

#include "driver/Error.h"

#include <array>
#include <cerrno>
#include <climits>
#include <csignal>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <ftw.h>
#include <sys/wait.h>
#include <unistd.h>

namespace fencepost::driver {
namespace {

void removeTree(const std::string &Folder) {
  constexpr int OpenFolders = 16;
  nftw(
      Folder.c_str(),
      [](const char *Path, const struct stat *, int, FTW *) {
        remove(Path);
        return 0;
      },
      OpenFolders, FTW_DEPTH | FTW_PHYS);
}

[[noreturn]] void sweepAfter(int Lifeline, const std::string &Folder) {
  // The sweeper leaves the process group, so that it survives a kill of the
  // group, and holds open no pipe that a caller may wait on.
  setsid();
  dup2(Lifeline, STDIN_FILENO);
  closefrom(STDOUT_FILENO);
  char Byte = 0;
  while (read(STDIN_FILENO, &Byte, 1) > 0) {
  }
  removeTree(Folder);
  _exit(0);
}

} // namespace

Workspace::Workspace() {
  const char *Parent = getenv("TMPDIR");
  if (!Parent || !*Parent)
    Parent = P_tmpdir;
  std::array<char, PATH_MAX> Absolute{};
  if (realpath(Parent, Absolute.data()))
    Folder = std::string(Absolute.data()) + "/fencepost-XXXXXX";
  if (Folder.empty() || !mkdtemp(Folder.data()))
    throw Error(std::string("cannot make a temporary folder in '") + Parent +
                "': " + strerror(errno) + "; set TMPDIR to another");

  // Children inherit the lifeline, so the folder lasts while one may use it.
  std::array<int, 2> Pipe{};
  if (pipe(Pipe.data()) != 0)
    return;
  Sweeper = fork();
  if (Sweeper == 0)
    sweepAfter(Pipe[0], Folder);
  close(Pipe[0]);
  Lifeline = Pipe[1];
}

Workspace::~Workspace() {
  removeTree(Folder);
  if (Sweeper > 0) {
    kill(Sweeper, SIGKILL);
    waitpid(Sweeper, nullptr, 0);
  }
  if (Lifeline >= 0)
    close(Lifeline);
}

} // namespace fencepost::driver
