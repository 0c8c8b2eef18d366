// Calls that ask or tell the kernel something, and order nothing.
// RUN: %fencepost-cc -D_GNU_SOURCE %s -o %t && %cases %t

#include "Inputs/Cases.h"

#include <errno.h>
#include <linux/membarrier.h>
#include <malloc.h>
#include <poll.h>
#include <sched.h>
#include <signal.h>
#include <stdatomic.h>
#include <sys/auxv.h>
#include <sys/prctl.h>
#include <sys/random.h>
#include <sys/resource.h>
#include <sys/select.h>
#include <sys/syscall.h>
#include <sys/sysinfo.h>
#include <sys/times.h>
#include <sys/utsname.h>
#include <time.h>
#include <unistd.h>

static atomic_int Flag;
static int Plain;

static void setFlag(void) { Flag = 1; }

// Sleeps.

static long milliseconds(void) {
  struct timespec Time;
  clock_gettime(CLOCK_MONOTONIC, &Time);
  return Time.tv_sec * 1000 + Time.tv_nsec / 1000000;
}

CASE(pollsSleep, "verified") {
  struct pollfd Skipped = {.fd = -1, .revents = 1};
  struct timespec Millisecond = {0, 1000000};
  struct timeval Left = {0, 1000};
  long Start = milliseconds();
  assert(poll(&Skipped, 1, 1) == 0 && Skipped.revents == 0);
  assert(ppoll(NULL, 0, &Millisecond, NULL) == 0);
  assert(pselect(0, NULL, NULL, NULL, &Millisecond, NULL) == 0);
  assert(select(0, NULL, NULL, NULL, &Left) == 0 && Left.tv_usec == 0);
  assert(milliseconds() - Start >= 4);
}

static void pollUntilFlag(void) {
  for (unsigned Tries = 0; !Flag; ++Tries)
    if (Tries > 1000)
      poll(NULL, 0, 1);
}

CASE(pollingLoopWaits, "verified") { together(pollUntilFlag, setFlag); }
CASE(pollingLoopInVain, "deadlock") { pollUntilFlag(); }
CASE(pollsForEver, "refused: poll with neither") { poll(NULL, 0, -1); }
CASE(pollsInput, "refused: poll of a file") { poll(&(struct pollfd){0}, 1, 0); }

// Names.

static void expectName(const char *Wanted) {
  char Name[16];
  prctl(PR_GET_NAME, Name);
  assert(strcmp(Name, Wanted) == 0);
}

static void inheritName(void) {
  expectName("parent");
  prctl(PR_SET_NAME, "a name that is too long");
  expectName("a name that is ");
}

CASE(names, "verified") {
  char Name[16];
  assert(pthread_setname_np(pthread_self(), "parent") == 0);
  assert(pthread_setname_np(pthread_self(), "sixteen letters!") == ERANGE);
  join(spawn(inheritName));
  pthread_getname_np(pthread_self(), Name, sizeof Name);
  assert(strcmp(Name, "parent") == 0);
}

static void expectChildName(void) { expectName("child"); }

CASE(namedTooLate, "assertion") {
  pthread_t Child = spawn(expectChildName);
  pthread_setname_np(Child, "child");
  join(Child);
}

// Signals.

static void onSignal(int Signal) { abort(); }

CASE(keepsActions, "verified") {
  struct sigaction New = {.sa_handler = onSignal}, Old;
  signal(SIGUSR1, SIG_IGN);
  assert(sigaction(SIGUSR1, &New, &Old) == 0 && Old.sa_handler == SIG_IGN);
  assert(signal(SIGUSR1, SIG_DFL) == onSignal);
  assert(sigaction(SIGSEGV, &New, NULL) == 0);
  assert(signal(SIGKILL, onSignal) == SIG_ERR && errno == EINVAL);
}

static void writeThenIgnore(void) {
  Plain = 1;
  signal(SIGUSR1, SIG_IGN);
}

static void readIfIgnored(void) {
  if (signal(SIGUSR1, SIG_DFL) == SIG_IGN)
    Plain = 2;
}

CASE(actionsOrderNothing, "data-race") {
  together(writeThenIgnore, readIfIgnored);
}

static void expectBlocked(void) {
  sigset_t Set;
  pthread_sigmask(SIG_BLOCK, NULL, &Set);
  assert(sigismember(&Set, SIGUSR1) && !sigismember(&Set, SIGKILL));
}

CASE(inheritsMask, "verified") {
  sigset_t All, Old;
  sigfillset(&All);
  sigprocmask(SIG_BLOCK, &All, &Old);
  pthread_t Child = spawn(expectBlocked);
  pthread_sigmask(SIG_SETMASK, &Old, NULL);
  join(Child);
}

CASE(blocksNothing, "assertion") { join(spawn(expectBlocked)); }

CASE(keepsSignalStack, "verified") {
  static char Room[65536];
  stack_t New = {.ss_sp = Room, .ss_size = sizeof Room}, Old;
  assert(sigaltstack(&New, NULL) == 0 && sigaltstack(NULL, &Old) == 0);
  assert(Old.ss_sp == Room && Old.ss_flags == 0);
}

CASE(raisesHandled, "refused: raise") {
  signal(SIGSEGV, onSignal);
  raise(SIGSEGV);
}

CASE(sendsSignal, "refused: pthread_kill") {
  pthread_kill(pthread_self(), SIGUSR1);
}

// Processors.

static int PerProcessor[CPU_SETSIZE];

static void countHere(void) { ++PerProcessor[sched_getcpu()]; }

CASE(sharesProcessor, "data-race") { together(countHere, countHere); }
CASE(migrates, "assertion") { assert(sched_getcpu() == sched_getcpu()); }

static cpu_set_t only(int Processor) {
  cpu_set_t Set;
  CPU_ZERO(&Set);
  CPU_SET(Processor, &Set);
  return Set;
}

static void *expectProcessor(void *Wanted) {
  unsigned Processor;
  syscall(SYS_getcpu, &Processor, NULL, NULL);
  assert(Processor == *(int *)Wanted);
  return NULL;
}

CASE(staysWherePinned, "verified") {
  int Here = sched_getcpu();
  cpu_set_t Set = only(Here);
  pthread_attr_t Attributes;
  pthread_t Child;
  pthread_attr_init(&Attributes);
  pthread_attr_setaffinity_np(&Attributes, sizeof Set, &Set);
  pthread_create(&Child, &Attributes, expectProcessor, &Here);
  pthread_attr_destroy(&Attributes);
  join(Child);

  assert(sched_setaffinity(0, sizeof Set, &Set) == 0);
  pthread_create(&Child, NULL, expectProcessor, &Here);
  join(Child);
  pthread_getaffinity_np(pthread_self(), sizeof Set, &Set);
  assert(CPU_COUNT(&Set) == 1 && CPU_ISSET(Here, &Set));
}

CASE(countsProcessors, "verified") {
  cpu_set_t Set;
  assert(sched_getaffinity(0, sizeof Set, &Set) == 0);
  assert(CPU_COUNT(&Set) <= get_nprocs_conf());
  assert(sched_getcpu() < sysconf(_SC_NPROCESSORS_CONF));
}

// Random numbers.

static long Drawn[2][2];

static void drawFirst(void) { assert(getrandom(Drawn[0], 16, 0) == 16); }
static void drawSecond(void) { assert(getentropy(Drawn[1], 16) == 0); }

CASE(drawsApart, "verified") {
  together(drawFirst, drawSecond);
  assert(memcmp(Drawn[0], Drawn[1], 16) != 0 && arc4random_uniform(3) < 3);
}

CASE(drawingWrites, "data-race") { together(drawFirst, drawFirst); }

// The rest.

CASE(asksForBarriers, "verified") {
  long Commands = syscall(SYS_membarrier, MEMBARRIER_CMD_QUERY, 0, 0);
  if (Commands > 0 && (Commands & MEMBARRIER_CMD_GLOBAL))
    syscall(SYS_membarrier, MEMBARRIER_CMD_GLOBAL, 0, 0);
}

CASE(reliesOnBarrier, "refused: membarrier") {
  syscall(SYS_membarrier, MEMBARRIER_CMD_GLOBAL, 0, 0);
}

static void expectNice(void) { assert(getpriority(PRIO_PROCESS, 0) == 19); }

CASE(priorities, "verified") {
  struct sched_param Parameters = {0};
  int Policy;
  assert(setpriority(PRIO_PROCESS, gettid(), 100) == 0);
  join(spawn(expectNice));
  if (pthread_setschedparam(pthread_self(), SCHED_BATCH, &Parameters) != 0)
    return;
  pthread_getschedparam(pthread_self(), &Policy, &Parameters);
  assert(Policy == SCHED_BATCH);
}

static void findOwnStack(void) {
  pthread_attr_t Attributes;
  void *Start;
  size_t Size;
  assert(pthread_getattr_np(pthread_self(), &Attributes) == 0);
  pthread_attr_getstack(&Attributes, &Start, &Size);
  pthread_attr_destroy(&Attributes);
  assert((size_t)&Size - (size_t)Start < Size);
}

CASE(describesStack, "verified") { join(spawn(findOwnStack)); }

CASE(describesProcess, "verified") {
  struct rlimit Limit;
  struct rusage Usage;
  struct tms Times;
  struct utsname System;
  assert(getrlimit(RLIMIT_STACK, &Limit) == 0 && Limit.rlim_cur > 0);
  assert(getrusage(RUSAGE_SELF, &Usage) == 0 && Usage.ru_utime.tv_sec >= 0);
  assert(times(&Times) != -1 && getppid() != getpid());
  assert(uname(&System) == 0 && strcmp(System.sysname, "Linux") == 0);
  assert(getauxval(AT_PAGESZ) == getpagesize() && !pthread_setconcurrency(2));
  assert(mallopt(M_ARENA_MAX, 1) == 1 && malloc_trim(0) >= 0);
  clockid_t Clock;
  struct timespec Time;
  assert(pthread_getcpuclockid(pthread_self(), &Clock) == 0);
  assert(clock_gettime(Clock, &Time) == 0);
  assert(pthread_atfork(abort, abort, abort) == 0);
}
