// Runs child processes, and passes interrupts on to them.

#include "driver/Process.h"

#include "driver/Error.h"

#include <algorithm>
#include <array>
#include <atomic>
#include <cerrno>
#include <csignal>
#include <cstdlib>
#include <cstring>
#include <fcntl.h>
#include <sched.h>
#include <sstream>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

namespace fencepost::driver {
namespace {

constexpr std::array Interrupts = {SIGINT, SIGTERM, SIGHUP};
constexpr size_t MostChildren = 64;

// The running children, shared with the signal handler. Zero marks a free slot.
std::array<std::atomic<pid_t>, MostChildren> Running;
std::atomic<int> CaughtSignal;

void onInterrupt(int Signal, siginfo_t *Info, void *) {
  CaughtSignal = Signal;
  // A terminal sends Ctrl-C to the children itself, so that is not passed on.
  if (Signal == SIGINT && Info->si_code == SI_KERNEL)
    return;
  int SavedErrno = errno;
  for (pid_t Child : Running)
    if (Child != 0)
      kill(Child, Signal);
  errno = SavedErrno;
}

/// Keeps an interrupt from falling between a fork and the record of the child.
class InterruptsHeld {
public:
  InterruptsHeld() {
    sigset_t Held;
    sigemptyset(&Held);
    for (int Signal : Interrupts)
      sigaddset(&Held, Signal);
    sigprocmask(SIG_BLOCK, &Held, &OldMask);
  }
  ~InterruptsHeld() { release(); }
  InterruptsHeld(const InterruptsHeld &) = delete;
  InterruptsHeld &operator=(const InterruptsHeld &) = delete;

  void release() { sigprocmask(SIG_SETMASK, &OldMask, nullptr); }

private:
  sigset_t OldMask{};
};

/// Changes the action of each interrupt that was not ignored from the start,
/// as under nohup.
void setInterruptAction(const struct sigaction &Action) {
  for (int Signal : Interrupts) {
    struct sigaction Old = {};
    sigaction(Signal, nullptr, &Old);
    if (Old.sa_handler != SIG_IGN)
      sigaction(Signal, &Action, nullptr);
  }
}

bool redirect(int Stream, const std::string &Path) {
  if (Path.empty())
    return true;
  int File = open(Path.c_str(),
                  O_WRONLY | O_CREAT | O_TRUNC | O_APPEND | O_CLOEXEC, 0666);
  return File >= 0 && dup2(File, Stream) >= 0;
}

/// Returns only on failure, with its errno value.
int execute(const Command &ToRun) {
  std::vector<char *> Words;
  Words.reserve(ToRun.Words.size() + 1);
  for (const std::string &Word : ToRun.Words)
    Words.push_back(const_cast<char *>(Word.c_str()));
  Words.push_back(nullptr);
  for (const auto &[Name, Content] : ToRun.Environment)
    setenv(Name.c_str(), Content.c_str(), 1);
  if (redirect(STDOUT_FILENO, ToRun.Streams.Output) &&
      redirect(STDERR_FILENO, ToRun.Streams.Errors) &&
      (ToRun.Folder.empty() || chdir(ToRun.Folder.c_str()) == 0))
    execv(ToRun.Words.front().c_str(), Words.data());
  return errno;
}

Error cannotRun(const Command &ToRun, int Cause) {
  return Error("cannot run '" + ToRun.Words.front() + "': " + strerror(Cause));
}

void start(const Command &ToRun, std::atomic<pid_t> &Slot) {
  InterruptsHeld Held;
  throwIfInterrupted();
  // A successful exec closes the pipe; a failed one sends its cause.
  std::array<int, 2> Pipe{};
  if (pipe2(Pipe.data(), O_CLOEXEC) != 0)
    throw cannotRun(ToRun, errno);
  pid_t Child = fork();
  int Cause = Child < 0 ? errno : 0;
  if (Child == 0) {
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    setInterruptAction({});
    Held.release();
    Cause = execute(ToRun);
    _exit(write(Pipe[1], &Cause, sizeof Cause) > 0 ? ExitUsage : ExitInternal);
  }
  close(Pipe[1]);
  if (read(Pipe[0], &Cause, sizeof Cause) > 0)
    waitpid(Child, nullptr, 0);
  close(Pipe[0]);
  if (Cause != 0)
    throw cannotRun(ToRun, Cause);
  Slot = Child;
}

Ending finish(std::atomic<pid_t> &Slot) {
  int Status = 0;
  while (waitpid(Slot, &Status, 0) < 0)
    if (errno != EINTR)
      throw Error(std::string("lost a child process: ") + strerror(errno),
                  ExitInternal);
  Slot = 0;
  if (WIFSIGNALED(Status))
    return {.Signal = WTERMSIG(Status)};
  return {.Status = WEXITSTATUS(Status)};
}

size_t processorCount() {
  cpu_set_t Allowed;
  return sched_getaffinity(0, sizeof Allowed, &Allowed) == 0
             ? CPU_COUNT(&Allowed)
             : 1;
}

} // namespace

void catchInterrupts() {
  struct sigaction Action = {};
  Action.sa_sigaction = onInterrupt;
  Action.sa_flags = SA_SIGINFO | SA_RESTART;
  setInterruptAction(Action);
}

void throwIfInterrupted() {
  if (CaughtSignal != 0)
    throw Interrupted(CaughtSignal);
}

std::vector<Ending> runAll(const std::vector<Command> &Commands) {
  // If SIGCHLD were inherited as ignored, waitpid could not get a child's
  // status.
  signal(SIGCHLD, SIG_DFL);
  size_t Width = std::min(processorCount(), MostChildren);
  std::vector<Ending> Endings;
  size_t Started = 0;
  auto FinishOldest = [&] {
    Endings.push_back(finish(Running[Endings.size() % Width]));
  };
  try {
    for (; Started < Commands.size(); ++Started) {
      if (Started >= Width)
        FinishOldest();
      start(Commands[Started], Running[Started % Width]);
    }
  } catch (...) {
    while (Endings.size() < Started)
      FinishOldest();
    throw;
  }
  while (Endings.size() < Started)
    FinishOldest();
  return Endings;
}

Ending run(const Command &ToRun) { return runAll({ToRun}).front(); }

void become(const Command &ToRun) { throw cannotRun(ToRun, execute(ToRun)); }

std::string findProgram(const std::string &Name) {
  auto IsExecutable = [](const std::string &Path) {
    return access(Path.c_str(), X_OK) == 0;
  };
  if (Name.find('/') != std::string::npos)
    return IsExecutable(Name) ? Name : "";
  const char *Search = getenv("PATH");
  std::istringstream Folders(Search ? Search : "");
  for (std::string Path; std::getline(Folders, Path, ':');)
    if (IsExecutable(Path.append(Path.empty() ? "./" : "/").append(Name)))
      return Path;
  return {};
}

std::string describeSignal(int Signal) {
  return "signal " + std::to_string(Signal) + " (" + strsignal(Signal) + ")";
}

} // namespace fencepost::driver
