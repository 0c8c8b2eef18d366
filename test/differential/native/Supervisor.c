// Runs the program NATIVE_RUNS times in child processes, and prints a line for
// each process:
//
//   exit OUTPUT   it ended; its standard output follows in hexadecimal, with a
//                 zero byte between two runs
//   signal NAME   it was killed, as by a failed assertion
//   hang          it can never end
//   dropped       an assumption was false
//   undecided     it took too long, which shows nothing
//
// The runs stop at the first that does not end by itself, since those are slow.

#include "Native.h"

#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

/// A process is given up after this much processor time, or after this many
/// views in which it slept. Neither grows while it waits for a processor.
enum { MostMilliseconds = 200, MostIdleViews = 300 };

static const struct timespec BetweenViews = {.tv_nsec = 2000000};

struct Polling *Pollers;

static void require(bool Succeeded, const char *Call) {
  if (!Succeeded) {
    perror(Call);
    _exit(2);
  }
}

static void *share(size_t Size) {
  void *Memory = mmap(NULL, Size, PROT_READ | PROT_WRITE,
                      MAP_SHARED | MAP_ANONYMOUS, -1, 0);
  require(Memory != MAP_FAILED, "mmap");
  return Memory;
}

static long millisecondsUsed(pid_t Run) {
  clockid_t Clock;
  struct timespec Used = {0};
  if (clock_getcpuclockid(Run, &Clock) == 0)
    clock_gettime(Clock, &Used);
  return Used.tv_sec * 1000 + Used.tv_nsec / 1000000;
}

static void printEnd(int Status, int Output) {
  if (WIFSIGNALED(Status)) {
    printf("signal %s\n", sigabbrev_np(WTERMSIG(Status)));
    return;
  }
  if (WEXITSTATUS(Status) == DroppedStatus) {
    puts("dropped");
    return;
  }
  printf("exit ");
  unsigned char Text[256];
  lseek(Output, 0, SEEK_SET);
  for (ssize_t Size; (Size = read(Output, Text, sizeof Text)) > 0;)
    for (ssize_t Index = 0; Index < Size; ++Index)
      printf("%02x", Text[Index]);
  puts("");
}

/// Prints the process's line, and returns whether it ended by itself.
static bool supervise(pid_t Run, int Output, const sigset_t *ChildEnded) {
  struct Watch Seen = {0};
  int Status;
  while (waitpid(Run, &Status, WNOHANG) != Run) {
    if (sigtimedwait(ChildEnded, NULL, &BetweenViews) > 0)
      continue;
    bool Hangs = provesHang(&Seen, Run);
    if (Hangs || Seen.Idle > MostIdleViews ||
        millisecondsUsed(Run) > MostMilliseconds) {
      kill(Run, SIGKILL);
      waitpid(Run, NULL, 0);
      puts(Hangs ? "hang" : "undecided");
      return false;
    }
  }
  printEnd(Status, Output);
  return true;
}

/// Returns only in a child, which goes on to the program's own start.
__attribute__((constructor(101))) static void forkRuns(void) {
  const char *Wanted = getenv("NATIVE_RUNS");
  atomic_int *Runs = share(sizeof *Runs);
  *Runs = Wanted ? atoi(Wanted) : 1;
  Pollers = share(MostThreads * sizeof *Pollers);
  setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0});
  // If SIGCHLD came in ignored, no child could be waited for.
  signal(SIGCHLD, SIG_DFL);
  sigset_t ChildEnded;
  sigemptyset(&ChildEnded);
  sigaddset(&ChildEnded, SIGCHLD);
  sigprocmask(SIG_BLOCK, &ChildEnded, NULL);

  for (bool Ended = true; Ended && *Runs > 0;) {
    int Output = memfd_create("output", 0);
    require(Output >= 0, "memfd_create");
    pid_t Run = fork();
    require(Run >= 0, "fork");
    if (Run == 0) {
      prctl(PR_SET_PDEATHSIG, SIGKILL);
      dup2(Output, STDOUT_FILENO);
      // Fencepost's model of the stream has no buffer.
      setvbuf(stdout, NULL, _IONBF, 0);
      beginRuns(Runs);
      return;
    }
    Ended = supervise(Run, Output, &ChildEnded);
    close(Output);
    fflush(stdout);
  }
  _exit(0);
}
