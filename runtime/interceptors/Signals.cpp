// Signal actions, masks and stacks. They are kept only to be read back: every
// call that would send a signal is refused, so no handler ever runs.

#include "interceptors/Signals.h"

#include "interceptors/Interceptor.h"
#include "interceptors/Records.h"
#include "support/Interner.h"

#include <algorithm>
#include <csignal>
#include <cstring>

namespace fencepost {
namespace {

using SignalAction = struct sigaction;

/// Each action is these words. Number zero is the default action.
enum ActionWord : uint8_t { ActionHandler, ActionMask, ActionFlags };
Interner SignalActions;

constexpr Value bitOfSignal(int Signal) { return Value{1} << (Signal - 1); }

constexpr Value Unblockable = bitOfSignal(SIGKILL) | bitOfSignal(SIGSTOP);
/// The two that the C library keeps for its threads.
constexpr Value LibrarySignals = bitOfSignal(32) | bitOfSignal(33);

/// The kernel reads and writes only this word of a set.
Value *wordOfSet(sigset_t *Set) { return reinterpret_cast<Value *>(Set); }

/// Whether a fault or abort raises Signal.
bool isFatalSignal(int Signal) {
  return std::ranges::count(
      std::array{SIGABRT, SIGBUS, SIGFPE, SIGILL, SIGSEGV, SIGTRAP}, Signal);
}

Value numberOfAction(SignalAction Action) {
  RuntimeScope Scope;
  return SignalActions.intern(
      std::array{valueOf(reinterpret_cast<void *>(Action.sa_handler)),
                 *wordOfSet(&Action.sa_mask) & ~Unblockable,
                 static_cast<Value>(Action.sa_flags)});
}

SignalAction actionNumbered(Value Number) {
  SignalAction Action{};
  if (Interner::Words Kept = SignalActions[Number]; !Kept.empty()) {
    Action.sa_handler =
        reinterpret_cast<sighandler_t>(pointerTo(Address{Kept[ActionHandler]}));
    *wordOfSet(&Action.sa_mask) = Kept[ActionMask];
    Action.sa_flags = static_cast<int>(Kept[ActionFlags]);
  }
  return Action;
}

/// As sigaction, but New is the caller's own copy.
int exchangeAction(int Signal, const SignalAction *New, SignalAction *Old,
                   const char *Call) {
  if (Signal < 1 || Signal >= NSIG ||
      (bitOfSignal(Signal) & (LibrarySignals | (New ? Unblockable : 0))))
    return failWith(EINVAL);
  if (New && New->sa_handler != SIG_DFL && isFatalSignal(Signal))
    noteUsage(Usage::FaultHandler);
  Value *Cell = &thisProcess().SignalActions[Signal - 1];
  Value Before = New ? perform(unfenced(updateOf(Cell, Order::Relaxed, replace,
                                                 numberOfAction(*New))),
                               Call)
                           .Old
                     : loadAtomic(Cell, Order::Relaxed, Call);
  if (Old)
    store(Old, actionNumbered(Before));
  return 0;
}

sighandler_t exchangeHandler(int Signal, sighandler_t Handler, unsigned Flags) {
  SignalAction New{}, Old{};
  New.sa_handler = Handler;
  New.sa_flags = static_cast<int>(Flags);
  if (Signal >= 1 && Signal < NSIG && !(Flags & SA_NODEFER))
    *wordOfSet(&New.sa_mask) = bitOfSignal(Signal);
  return exchangeAction(Signal, &New, &Old, "signal") == 0 ? Old.sa_handler
                                                           : SIG_ERR;
}

/// Only a thread itself touches its mask once it has been created.
Value *signalMaskOf(ThreadId Thread) {
  return &thisProcess().SignalMasks[Thread];
}

} // namespace

void passOnSignalMask(ThreadId Child, const pthread_attr_t *Attributes) {
  Value Mask = load(signalMaskOf(currentThread()));
  if (sigset_t Given;
      Attributes && pthread_attr_getsigmask_np(Attributes, &Given) == 0)
    Mask = *wordOfSet(&Given) & ~Unblockable;
  if (Mask)
    store(signalMaskOf(Child), Mask);
}

FENCEPOST_INTERPOSE(int, sigaction,
                    (int Signal, const SignalAction *New, SignalAction *Old),
                    (Signal, New, Old)) {
  SignalAction Copy = New ? load(New) : SignalAction{};
  return exchangeAction(Signal, New ? &Copy : nullptr, Old, "sigaction");
}

FENCEPOST_INTERPOSE(sighandler_t, signal, (int Signal, sighandler_t Handler),
                    (Signal, Handler)) {
  return exchangeHandler(Signal, Handler, SA_RESTART);
}

// What `signal` stands for under -std=c11 and the like.
FENCEPOST_INTERPOSE(sighandler_t, __sysv_signal,
                    (int Signal, sighandler_t Handler), (Signal, Handler)) {
  return exchangeHandler(Signal, Handler, SA_RESETHAND | SA_NODEFER);
}

FENCEPOST_INTERPOSE(int, pthread_sigmask,
                    (int How, sigset_t *New, sigset_t *Old), (How, New, Old)) {
  // Threads with one routine and argument may have inherited different masks.
  noteAsymmetry(currentThread());
  Value *Own = signalMaskOf(currentThread());
  Value Before = load(Own);
  if (New) {
    if (How != SIG_BLOCK && How != SIG_UNBLOCK && How != SIG_SETMASK)
      return EINVAL;
    Value Given = load(wordOfSet(New)) & ~(Unblockable | LibrarySignals);
    store(Own, How == SIG_BLOCK     ? Before | Given
               : How == SIG_UNBLOCK ? Before & ~Given
                                    : Given);
  }
  if (Old)
    store(wordOfSet(Old), Before);
  return 0;
}

// Not interposed: the runtime's handler of crashes calls it.
FENCEPOST_WRAP(int, sigprocmask, (int How, sigset_t *New, sigset_t *Old),
               (How, New, Old)) {
  int Error = model_pthread_sigmask(How, New, Old);
  return Error ? failWith(Error) : 0;
}

FENCEPOST_INTERPOSE(int, sigpending, (sigset_t * Pending), (Pending)) {
  store(wordOfSet(Pending), 0);
  return 0;
}

FENCEPOST_INTERPOSE(int, sigaltstack, (const stack_t *New, stack_t *Old),
                    (New, Old)) {
  constexpr size_t SmallestStack = 2048;
  ThreadRecord &Own = thisThread();
  size_t Bytes = load(&Own.SignalStackBytes);
  stack_t Before{load(&Own.SignalStack), Bytes ? 0 : SS_DISABLE, Bytes};
  if (New) {
    stack_t Given = load(New);
    if (Given.ss_flags == SS_DISABLE)
      Given = {};
    else if (Given.ss_size < SmallestStack)
      return failWith(ENOMEM);
    store(&Own.SignalStack, Given.ss_sp);
    store(&Own.SignalStackBytes, Given.ss_size);
  }
  if (Old)
    store(Old, Before);
  return 0;
}

FENCEPOST_INTERPOSE(int, raise, (int Signal), (Signal)) {
  if (!isFatalSignal(Signal))
    refuse("a call to raise");
  if (isUsed(Usage::FaultHandler) ||
      (load(signalMaskOf(currentThread())) & bitOfSignal(Signal)))
    refuse("raise of a signal that may be handled, ignored or blocked");
  fail(FailureKind::Crash, "the program raised SIG%s", sigabbrev_np(Signal));
}

} // namespace fencepost
