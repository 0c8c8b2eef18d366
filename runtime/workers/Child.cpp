// Starts and ends forked processes.

#include "workers/Child.h"

#include <array>
#include <cerrno>
#include <csignal>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

namespace fencepost::workers {

std::unique_ptr<Child> Child::start(const std::function<int(Channel &)> &Body) {
  std::array<int, 2> Ends{};
  if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, Ends.data()) != 0)
    return nullptr;
  pid_t Parent = getpid();
  pid_t Process = fork();
  if (Process == 0) {
    close(Ends[0]);
    std::signal(SIGINT, SIG_IGN);
    std::signal(SIGTERM, SIG_DFL);
    std::signal(SIGALRM, SIG_DFL);
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    Channel Link(Ends[1]);
    _exit(getppid() == Parent ? Body(Link) : 0);
  }
  int Error = errno;
  close(Ends[1]);
  if (Process > 0)
    return std::make_unique<Child>(Process, Ends[0]);
  close(Ends[0]);
  errno = Error;
  return nullptr;
}

Child::~Child() {
  if (Process) {
    kill(Process, SIGKILL);
    join();
  }
}

std::string Child::join() {
  Link.hangUp();
  int Status = 0;
  pid_t Ended;
  do
    Ended = waitpid(Process, &Status, 0);
  while (Ended < 0 && errno == EINTR);
  Process = 0;
  if (Ended < 0)
    return "has ended";
  if (WIFSIGNALED(Status))
    return "was killed by signal " + std::to_string(WTERMSIG(Status));
  return "exited with status " + std::to_string(WEXITSTATUS(Status));
}

} // namespace fencepost::workers
