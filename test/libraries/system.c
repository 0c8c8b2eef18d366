// Clocks, sleeps, rand, output, and what is refused.
// RUN: %fencepost-cc -D_GNU_SOURCE %s -o %t && %cases %t

#include "Inputs/Cases.h"

#include <setjmp.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdio.h>
#include <sys/socket.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

static atomic_int Flag;

static long microseconds(void) {
  struct timespec Now;
  clock_gettime(CLOCK_MONOTONIC, &Now);
  return Now.tv_sec * 1000000 + Now.tv_nsec / 1000;
}

static void setFlag(void) { Flag = 1; }
static void sleepAnHour(void) { sleep(3600); }

CASE(sleepsAreMeasured, "verified") {
  long Start = microseconds();
  for (int Round = 0; Round < 3; ++Round)
    usleep(100);
  assert(microseconds() - Start >= 300);
  join(spawn(sleepAnHour));
  assert(microseconds() - Start >= 3600000000);
}

static void pollManyTimes(void) {
  long Start = microseconds();
  for (int Round = 0; Round < 2000; ++Round) {
    if (Flag)
      return;
    usleep(10);
  }
  assert(microseconds() - Start >= 20000);
}

CASE(manySleepsAreMeasured, "verified") {
  pollManyTimes();
  together(pollManyTimes, setFlag);
}

static void sleepUntilFlag(void) {
  while (!Flag)
    usleep(1000);
}

CASE(sleepingLoopWaits, "verified") {
  microseconds();
  together(sleepUntilFlag, setFlag);
}

CASE(sleepingLoopInVain, "deadlock") { sleepUntilFlag(); }

static int flagWithinASecond(void) {
  long Deadline = microseconds() + 1000000;
  while (microseconds() < Deadline)
    if (Flag)
      return 1;
  return 0;
}

CASE(eachDeadlineLoopRuns, "verified") {
  for (int Round = 0; Round < 2; ++Round) {
    Flag = Round;
    assert(flagWithinASecond() == Round);
  }
}

CASE(deadlineMayPass, "assertion") {
  spawn(setFlag);
  assert(flagWithinASecond());
}

CASE(repeatable, "prints: 1804289383 846930886 71876166 1000000000") {
  printf("%d ", rand());
  printf("%ld ", random());
  srand(42);
  printf("%d %ld", rand(), time(NULL));
}

CASE(formats, "prints: -1 ff c 2.50 1.5 ab") {
  const char Unterminated[] = {'a', 'b'};
  fprintf(stderr, "not an outcome");
  printf("%d %zx %c %.2f %Lg %.*s", -1, (size_t)255, 'c', 2.5, 1.5L, 2,
         Unterminated);
}

static void sayA(void) { assert(puts("a") >= 0); }
static void sayB(void) { assert(write(STDOUT_FILENO, "b\n", 2) == 2); }

CASE(outputInterleaves, "prints: a\nb\n|b\na\n") { together(sayA, sayB); }

static char Text[8] = "text";
static void printText(void) { printf("%s", Text); }
static void changeText(void) { Text[1] = 'a'; }

CASE(printingReads, "data-race") { together(printText, changeText); }
CASE(printingRacyText, "@tso prints: text|taxt") {
  together(printText, changeText);
}

CASE(directory, "verified") {
  char *Path = getcwd(NULL, 0);
  assert(Path[0] == '/' && !getcwd(Text, 1));
  free(Path);
}

CASE(forks, "refused: fork") { fork(); }
CASE(sockets, "refused: socket") { socket(AF_UNIX, SOCK_STREAM, 0); }
CASE(opensFile, "refused: fopen") { fopen("", "r"); }
CASE(readsInput, "refused: getchar") { getchar(); }
CASE(writesElsewhere, "refused: other than standard output") {
  write(-1, "", 1);
}
CASE(cancels, "refused: pthread_cancel") { pthread_cancel(spawn(setFlag)); }
CASE(callsKernel, "refused: system call number 434") {
  syscall(SYS_pidfd_open);
}
CASE(keepsHiddenState, "refused: hcreate") {
  extern int hcreate(size_t);
  hcreate(1);
}

CASE(jumps, "refused: longjmp") {
  jmp_buf Target;
  if (!setjmp(Target))
    longjmp(Target, 1);
}

CASE(refusalNotReached, "verified") {
  if (Flag)
    fork();
}

CASE(raises, "crash: SIGTRAP") { raise(SIGTRAP); }
