// Creating, joining and detaching threads: POSIX, C11 and std::thread.

#include "interceptors/Threads.h"

#include "interceptors/Clock.h"
#include "interceptors/Exit.h"
#include "interceptors/Identities.h"
#include "interceptors/Interceptor.h"
#include "interceptors/Libraries.h"
#include "interceptors/Signals.h"
#include "interceptors/ThreadSettings.h"

#include <pthread.h>
#include <threads.h>

namespace fencepost {
namespace {

using Entry = void (*)(ThreadRoutine, void *);

void claim(ThreadId Thread, ThreadDescriptor::Claim How, const char *Call) {
  auto *Claimed = &descriptorOf(Thread).Claimed;
  ThreadDescriptor::Claim Earlier = load(Claimed);
  if (Earlier != ThreadDescriptor::Joinable)
    fail(FailureKind::Misuse, "%s on a thread that was already %s", Call,
         Earlier == ThreadDescriptor::Joined ? "joined" : "detached");
  store(Claimed, How);
  if (How == ThreadDescriptor::Detached)
    showAsDetached(Thread, Call);
}

void beginThread() {
  catchUpWith(load(&descriptorOf(currentThread()).Started));
}

void runPosixThread(ThreadRoutine Routine, void *Argument) {
  beginThread();
  endThread(callBack(0, Routine, Argument));
}

void runC11Thread(ThreadRoutine Routine, void *Argument) {
  beginThread();
  auto Start =
      reinterpret_cast<thrd_start_t>(reinterpret_cast<void *>(Routine));
  intptr_t Result = callBack(0, Start, Argument);
  endThread(pointerTo(Address{static_cast<uintptr_t>(Result)}));
}

/// std::thread::_State, as the Itanium C++ ABI lays it out.
struct StdThreadState {
  struct Methods {
    void (*Destroy)(StdThreadState *);
    void (*Delete)(StdThreadState *);
    ThreadRoutine Run;
  };

  const Methods *Table;
};

void runStdThread(ThreadRoutine Run, void *Argument) {
  beginThread();
  auto *State = static_cast<StdThreadState *>(Argument);
  callBack(valueOf(State), Run, State);
  callBack(0, load(&State->Table)->Delete, State);
  endThread(nullptr);
}

/// Attributes is null, or a copy outside the program's memory.
ThreadId startThread(pthread_t *Handle, Entry Run, ThreadRoutine Routine,
                     void *Argument,
                     const pthread_attr_t *Attributes = nullptr) {
  if (!Routine)
    fail(FailureKind::Crash, "a thread is started at a null function");
  if (!isInstrumented(reinterpret_cast<const void *>(Routine)))
    refuse("a thread that starts in code compiled without Fencepost");
  ThreadId Child = nextChild();
  ThreadId Home = assignHome(Child);
  passOnSettings(Child, Attributes);
  passOnSignalMask(Child, Attributes);
  store(Handle, raw(handleOf(Home)));
  if (Nanoseconds Now = timeToPassOn())
    store(&descriptorOf(Child).Started, Now);
  createThread(Run, Routine,
               Run == runStdThread ? Argument : argumentFor(Routine, Argument),
               Home);
  return Child;
}

/// Returns an error number. Result is not in the program's memory.
int join(pthread_t Handle, const char *Call, void **Result = nullptr) {
  ThreadId Thread = threadNamedBy(Handle, Call);
  if (Thread == currentThread())
    return EDEADLK;
  claim(Thread, ThreadDescriptor::Joined, Call);
  joinThread(Thread, Result);
  catchUpWith(load(&descriptorOf(Thread).Finished));
  if (Result) {
    noteAsymmetry(Thread);
    *Result = load(&descriptorOf(Thread).Result);
  }
  noteJoined(Thread);
  return 0;
}

void throwSystemError(int Error) {
  callBack(0, FENCEPOST_REAL(void(int), _ZSt20__throw_system_errori), Error);
}

} // namespace

void endThread(void *Result) {
  ThreadDescriptor &Own = descriptorOf(currentThread());
  if (Result)
    store(&Own.Result, Result);
  destroyThreadLocals();
  makeFuturesReady();
  destroySpecifics();
  if (Nanoseconds Now = timeToPassOn()) {
    noteLegacy();
    store(&Own.Finished, Now);
  }
  endThreadMemory();
  noteDeparture(currentThread(), false);
  finishThread();
}

pid_t kernelThreadId() {
  noteAsymmetry(currentThread());
  return ProcessId + raw(currentThread());
}

FENCEPOST_INTERPOSE(int, pthread_create,
                    (pthread_t * Handle, const pthread_attr_t *Attributes,
                     ThreadRoutine Routine, void *Argument),
                    (Handle, Attributes, Routine, Argument)) {
  int State = PTHREAD_CREATE_JOINABLE;
  pthread_attr_t Copy;
  if (Attributes) {
    Copy = load(Attributes);
    pthread_attr_getdetachstate(&Copy, &State);
  }
  if (State == PTHREAD_CREATE_DETACHED)
    claim(nextChild(), ThreadDescriptor::Detached, "pthread_create");
  ThreadId Child = startThread(Handle, runPosixThread, Routine, Argument,
                               Attributes ? &Copy : nullptr);
  if (State == PTHREAD_CREATE_DETACHED)
    noteDeparture(Child, true);
  return 0;
}

FENCEPOST_INTERPOSE(int, pthread_join, (pthread_t Handle, void **Result),
                    (Handle, Result)) {
  void *Returned = nullptr;
  int Error = join(Handle, "pthread_join", Result ? &Returned : nullptr);
  if (!Error && Result)
    store(Result, Returned);
  return Error;
}

FENCEPOST_INTERPOSE(int, pthread_detach, (pthread_t Handle), (Handle)) {
  ThreadId Thread = threadNamedBy(Handle, "pthread_detach");
  claim(Thread, ThreadDescriptor::Detached, "pthread_detach");
  noteDeparture(Thread, true);
  return 0;
}

FENCEPOST_INTERPOSE(pid_t, gettid, (), ()) { return kernelThreadId(); }
FENCEPOST_INTERPOSE(pid_t, getpid, (), ()) { return ProcessId; }

FENCEPOST_INTERPOSE(int, thrd_create,
                    (thrd_t * Handle, ThreadRoutine Routine, void *Argument),
                    (Handle, Routine, Argument)) {
  startThread(Handle, runC11Thread, Routine, Argument);
  return thrd_success;
}

FENCEPOST_WRAP(int, thrd_join, (thrd_t Handle, int *Result), (Handle, Result)) {
  void *Returned = nullptr;
  if (join(Handle, "thrd_join", Result ? &Returned : nullptr))
    return thrd_error;
  if (Result)
    store(Result, static_cast<int>(valueOf(Returned)));
  return thrd_success;
}

FENCEPOST_WRAP(int, thrd_detach, (thrd_t Handle), (Handle)) {
  return model_pthread_detach(Handle);
}

// std::thread::_M_start_thread(unique_ptr<_State>, void (*)()). A std::thread
// is its handle.
FENCEPOST_WRAP(
    void,
    _ZNSt6thread15_M_start_threadESt10unique_ptrINS_6_StateESt14default_deleteIS1_EEPFvvE,
    (pthread_t * Thread, StdThreadState **Owner, void *Unused),
    (Thread, Owner, Unused)) {
  StdThreadState *State = load(Owner);
  store(Owner, nullptr);
  startThread(Thread, runStdThread, load(&State->Table)->Run, State);
}

FENCEPOST_WRAP(void, _ZNSt6thread6_StateD2Ev, (void *State), (State)) {}

FENCEPOST_WRAP(void, _ZNSt6thread4joinEv, (pthread_t * Thread), (Thread)) {
  pthread_t Handle = load(Thread);
  if (int Error = Handle ? join(Handle, "std::thread::join") : EINVAL)
    throwSystemError(Error);
  store(Thread, 0);
}

FENCEPOST_WRAP(void, _ZNSt6thread6detachEv, (pthread_t * Thread), (Thread)) {
  pthread_t Handle = load(Thread);
  if (!Handle)
    throwSystemError(EINVAL);
  model_pthread_detach(Handle);
  store(Thread, 0);
}

} // namespace fencepost
