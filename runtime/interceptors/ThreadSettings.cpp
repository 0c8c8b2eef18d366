// Threads' names, affinities and priorities. None of them rules a schedule out:
// they are kept to be read back, and an affinity limits what sched_getcpu says.
//
// Any thread may change another's setting, so each is a cell with scheduled
// accesses, which order nothing else. Few programs read a setting. Until some
// execution does, that setting is not kept at all, and setting it is no event.

#include "interceptors/ThreadSettings.h"

#include "interceptors/Bytes.h"
#include "interceptors/Identities.h"
#include "interceptors/Interceptor.h"
#include "interceptors/Threads.h"
#include "support/Interner.h"

#include <algorithm>
#include <bit>
#include <cstring>
#include <sys/prctl.h>
#include <sys/resource.h>

namespace fencepost {
namespace {

/// Zero in its cell stands for what a process starts with.
struct Setting {
  Value ThreadSettings::*Cell;
  Usage Reading;
};

constexpr Setting NameSetting{&ThreadSettings::Name, Usage::ReadsName};
constexpr Setting AffinitySetting{&ThreadSettings::Affinity,
                                  Usage::ReadsAffinity};
constexpr Setting NicenessSetting{&ThreadSettings::Niceness,
                                  Usage::ReadsPriority};
constexpr Setting PolicySetting{&ThreadSettings::Policy, Usage::ReadsPriority};
constexpr Setting PrioritySetting{&ThreadSettings::Priority,
                                  Usage::ReadsPriority};
constexpr Setting DetachedSetting{&ThreadSettings::Detached,
                                  Usage::ReadsAttributes};

Value readSetting(Setting Which, ThreadId Thread, const char *Call) {
  noteUsage(Which.Reading);
  return loadAtomic(&(thisProcess().Settings[Thread].*Which.Cell),
                    Order::Relaxed, Call);
}

void writeSetting(Setting Which, ThreadId Thread, Value New, const char *Call) {
  if (isUsed(Which.Reading))
    perform(unfenced(updateOf(&(thisProcess().Settings[Thread].*Which.Cell),
                              Order::Relaxed, replace, New)),
            Call);
}

/// The thread with the kernel's number Id. Zero names the caller.
ThreadId threadNumbered(pid_t Id, const char *Call) {
  if (Id == 0)
    return currentThread();
  if (static_cast<unsigned>(Id) - ProcessId >= MaxThreads)
    refuse("%s on another process", Call);
  return static_cast<ThreadId>(Id - ProcessId);
}

// Names.

/// The room for a name and its null, in the kernel and in words.
constexpr size_t NameBytes = 16;
using NameWords = std::array<Value, NameBytes / sizeof(Value)>;
Interner ThreadNames;

NameWords wordsOfName(std::string_view Name) {
  NameWords Words{};
  Name.copy(reinterpret_cast<char *>(Words.data()), NameBytes - 1);
  return Words;
}

void setName(ThreadId Thread, std::string_view Name, const char *Call) {
  Value Number = 0;
  {
    RuntimeScope Scope;
    Number = ThreadNames.intern(wordsOfName(Name));
  }
  writeSetting(NameSetting, Thread, Number, Call);
}

void getName(ThreadId Thread, void *Result, const char *Call) {
  Value Number = readSetting(NameSetting, Thread, Call);
  NameWords Words = wordsOfName(program_invocation_short_name);
  std::ranges::copy(ThreadNames[Number], Words.begin());
  copyPlain(Result, Words.data(), NameBytes);
}

// Affinity.

constexpr Value AllProcessors = (Value{1} << Processors) - 1;

/// The processors of Set that the machine has. A set with none of them was
/// written for a larger machine, and is taken at its word.
Value usableProcessors(std::string_view Set) {
  Value Low = 0;
  Set.copy(reinterpret_cast<char *>(&Low), sizeof Low);
  if (!Low && isUsed(Usage::ReadsAffinity))
    refuse("an affinity with no processor below 64");
  return Low & AllProcessors ? Low & AllProcessors : Low;
}

/// Returns an error number.
int restrictThread(ThreadId Thread, size_t Size, const void *Set,
                   const char *Call) {
  std::string_view Bits = readBytes(Set, Size);
  if (Bits.find_first_not_of('\0') == std::string_view::npos)
    return EINVAL;
  writeSetting(AffinitySetting, Thread, usableProcessors(Bits), Call);
  return 0;
}

Value processorsOf(ThreadId Thread, const char *Call) {
  Value Allowed = readSetting(AffinitySetting, Thread, Call);
  return Allowed ? Allowed : AllProcessors;
}

/// Returns an error number.
int showProcessors(ThreadId Thread, size_t Size, void *Set, const char *Call) {
  if (Size == 0 || Size % sizeof(Value) != 0)
    return EINVAL;
  Value Allowed = processorsOf(Thread, Call);
  fillPlain(Set, 0, Size);
  store(static_cast<Value *>(Set), Allowed);
  return 0;
}

// Priorities.

/// Returns an error number.
int setScheduling(ThreadId Thread, int Policy, int Priority, const char *Call) {
  bool RealTime = Policy == SCHED_FIFO || Policy == SCHED_RR;
  if (RealTime ? Priority < 1 || Priority > 99 : Priority != 0)
    return EINVAL;
  writeSetting(PolicySetting, Thread, Policy, Call);
  writeSetting(PrioritySetting, Thread, Priority, Call);
  return 0;
}

int readNumber(Setting Which, ThreadId Thread, const char *Call) {
  return static_cast<int>(readSetting(Which, Thread, Call));
}

int setNiceness(ThreadId Thread, long Wanted, const char *Call) {
  long Niceness = std::clamp(Wanted, -20L, 19L);
  writeSetting(NicenessSetting, Thread, Niceness, Call);
  return static_cast<int>(Niceness);
}

ThreadId ownerOfPriority(int Kind, id_t Id, const char *Call) {
  if (Kind != PRIO_PROCESS)
    refuse("%s on a group of processes", Call);
  return threadNumbered(static_cast<pid_t>(Id), Call);
}

int asSystemCall(int Error) { return Error ? failWith(Error) : 0; }

} // namespace

void passOnSettings(ThreadId Child, const pthread_attr_t *Attributes) {
  const char *Call = "pthread_create";
  for (Setting Each : {NameSetting, AffinitySetting, NicenessSetting,
                       PolicySetting, PrioritySetting})
    if (isUsed(Each.Reading))
      writeSetting(Each, Child, readSetting(Each, currentThread(), Call), Call);
  if (!Attributes)
    return;

  // Attributes without an affinity give a full set.
  if (cpu_set_t Set;
      isUsed(Usage::ReadsAffinity) &&
      pthread_attr_getaffinity_np(Attributes, sizeof Set, &Set) == 0 &&
      CPU_COUNT(&Set) < CPU_SETSIZE)
    restrictThread(Child, sizeof Set, &Set, Call);
  int Source = PTHREAD_INHERIT_SCHED, Policy = 0;
  sched_param Parameters{};
  pthread_attr_getinheritsched(Attributes, &Source);
  pthread_attr_getschedpolicy(Attributes, &Policy);
  pthread_attr_getschedparam(Attributes, &Parameters);
  if (Source == PTHREAD_EXPLICIT_SCHED)
    setScheduling(Child, Policy, Parameters.sched_priority, Call);
}

void showAsDetached(ThreadId Thread, const char *Call) {
  writeSetting(DetachedSetting, Thread, 1, Call);
}

// Each call chooses afresh, since threads share processors and migrate.
unsigned currentProcessor(const char *Call) {
  noteUsage(Usage::ProcessorNumber);
  Value Allowed = processorsOf(currentThread(), Call);
  for (unsigned Skipped = choose(std::popcount(Allowed), Call); Skipped > 0;
       --Skipped)
    Allowed &= Allowed - 1;
  return std::countr_zero(Allowed);
}

int getProcessor(unsigned *Processor, unsigned *Node) {
  if (Processor)
    store(Processor, currentProcessor("getcpu"));
  if (Node)
    store(Node, 0);
  return 0;
}

long getAffinity(pid_t Thread, size_t Size, void *Set) {
  const char *Call = "sched_getaffinity";
  int Error = showProcessors(threadNumbered(Thread, Call), Size, Set, Call);
  return Error ? failWith(Error) : long{sizeof(Value)};
}

int setAffinity(pid_t Thread, size_t Size, const void *Set) {
  const char *Call = "sched_setaffinity";
  return asSystemCall(
      restrictThread(threadNumbered(Thread, Call), Size, Set, Call));
}

int controlProcess(int Option, void *Argument) {
  switch (Option) {
  case PR_SET_NAME:
    setName(currentThread(),
            readString(static_cast<char *>(Argument), NameBytes - 1), "prctl");
    return 0;
  case PR_GET_NAME:
    getName(currentThread(), Argument, "prctl");
    return 0;
  // The calls that would read these back are refused.
  case PR_SET_DUMPABLE:
  case PR_SET_PDEATHSIG:
  case PR_SET_PTRACER:
  case PR_SET_TIMERSLACK:
  case PR_SET_VMA:
    return 0;
  default:
    refuse("prctl with the option %d", Option);
  }
}

FENCEPOST_INTERPOSE(int, prctl, (int Option, void *A, long B, long C, long D),
                    (Option, A, B, C, D)) {
  return controlProcess(Option, A);
}

FENCEPOST_INTERPOSE(int, pthread_setname_np,
                    (pthread_t Handle, const char *Name), (Handle, Name)) {
  const char *Call = "pthread_setname_np";
  ThreadId Thread = threadNamedBy(Handle, Call);
  std::string_view Text = readString(Name);
  if (Text.size() >= NameBytes)
    return ERANGE;
  setName(Thread, Text, Call);
  return 0;
}

FENCEPOST_INTERPOSE(int, pthread_getname_np,
                    (pthread_t Handle, char *Result, size_t Room),
                    (Handle, Result, Room)) {
  const char *Call = "pthread_getname_np";
  if (Room < NameBytes)
    return ERANGE;
  getName(threadNamedBy(Handle, Call), Result, Call);
  return 0;
}

FENCEPOST_INTERPOSE(int, sched_getcpu, (), ()) {
  return static_cast<int>(currentProcessor("sched_getcpu"));
}

FENCEPOST_INTERPOSE(int, getcpu, (unsigned *Processor, unsigned *Node),
                    (Processor, Node)) {
  return getProcessor(Processor, Node);
}

FENCEPOST_INTERPOSE(int, sched_getaffinity,
                    (pid_t Thread, size_t Size, cpu_set_t *Set),
                    (Thread, Size, Set)) {
  return getAffinity(Thread, Size, Set) < 0 ? -1 : 0;
}

FENCEPOST_INTERPOSE(int, sched_setaffinity,
                    (pid_t Thread, size_t Size, const cpu_set_t *Set),
                    (Thread, Size, Set)) {
  return setAffinity(Thread, Size, Set);
}

FENCEPOST_INTERPOSE(int, pthread_getaffinity_np,
                    (pthread_t Handle, size_t Size, cpu_set_t *Set),
                    (Handle, Size, Set)) {
  const char *Call = "pthread_getaffinity_np";
  return showProcessors(threadNamedBy(Handle, Call), Size, Set, Call);
}

FENCEPOST_INTERPOSE(int, pthread_setaffinity_np,
                    (pthread_t Handle, size_t Size, const cpu_set_t *Set),
                    (Handle, Size, Set)) {
  const char *Call = "pthread_setaffinity_np";
  return restrictThread(threadNamedBy(Handle, Call), Size, Set, Call);
}

FENCEPOST_INTERPOSE(int, pthread_setschedparam,
                    (pthread_t Handle, int Policy, const sched_param *New),
                    (Handle, Policy, New)) {
  const char *Call = "pthread_setschedparam";
  return setScheduling(threadNamedBy(Handle, Call), Policy,
                       load(&New->sched_priority), Call);
}

FENCEPOST_INTERPOSE(int, pthread_getschedparam,
                    (pthread_t Handle, int *Policy, sched_param *Result),
                    (Handle, Policy, Result)) {
  const char *Call = "pthread_getschedparam";
  ThreadId Thread = threadNamedBy(Handle, Call);
  store(Policy, readNumber(PolicySetting, Thread, Call));
  store(&Result->sched_priority, readNumber(PrioritySetting, Thread, Call));
  return 0;
}

FENCEPOST_INTERPOSE(int, pthread_setschedprio, (pthread_t Handle, int Priority),
                    (Handle, Priority)) {
  const char *Call = "pthread_setschedprio";
  ThreadId Thread = threadNamedBy(Handle, Call);
  return setScheduling(Thread, readNumber(PolicySetting, Thread, Call),
                       Priority, Call);
}

FENCEPOST_INTERPOSE(int, sched_setscheduler,
                    (pid_t Id, int Policy, const sched_param *New),
                    (Id, Policy, New)) {
  const char *Call = "sched_setscheduler";
  return asSystemCall(setScheduling(threadNumbered(Id, Call),
                                    Policy & ~SCHED_RESET_ON_FORK,
                                    load(&New->sched_priority), Call));
}

FENCEPOST_INTERPOSE(int, sched_getscheduler, (pid_t Id), (Id)) {
  const char *Call = "sched_getscheduler";
  return readNumber(PolicySetting, threadNumbered(Id, Call), Call);
}

FENCEPOST_INTERPOSE(int, sched_setparam, (pid_t Id, const sched_param *New),
                    (Id, New)) {
  return model_sched_setscheduler(Id, model_sched_getscheduler(Id), New);
}

FENCEPOST_INTERPOSE(int, sched_getparam, (pid_t Id, sched_param *Result),
                    (Id, Result)) {
  const char *Call = "sched_getparam";
  store(&Result->sched_priority,
        readNumber(PrioritySetting, threadNumbered(Id, Call), Call));
  return 0;
}

FENCEPOST_INTERPOSE(int, setpriority, (int Kind, id_t Id, int Niceness),
                    (Kind, Id, Niceness)) {
  const char *Call = "setpriority";
  setNiceness(ownerOfPriority(Kind, Id, Call), Niceness, Call);
  return 0;
}

FENCEPOST_INTERPOSE(int, getpriority, (int Kind, id_t Id), (Kind, Id)) {
  const char *Call = "getpriority";
  return readNumber(NicenessSetting, ownerOfPriority(Kind, Id, Call), Call);
}

FENCEPOST_INTERPOSE(int, nice, (int Change), (Change)) {
  long Before = readNumber(NicenessSetting, currentThread(), "nice");
  return setNiceness(currentThread(), Before + Change, "nice");
}

// The stack that it describes is where the thread's locals lie.
FENCEPOST_INTERPOSE(int, pthread_getattr_np,
                    (pthread_t Handle, pthread_attr_t *Result),
                    (Handle, Result)) {
  const char *Call = "pthread_getattr_np";
  ThreadId Thread = threadNamedBy(Handle, Call);
  noteAsymmetry(Thread);
  bool Detached = readSetting(DetachedSetting, Thread, Call);
  pthread_attr_t Attributes;
  pthread_attr_init(&Attributes);
  pthread_attr_setstack(&Attributes, pointerTo(arena::locals(Thread)),
                        arena::LocalsBytes);
  if (Detached)
    pthread_attr_setdetachstate(&Attributes, PTHREAD_CREATE_DETACHED);
  store(Result, Attributes);
  return 0;
}

} // namespace fencepost
