// Initialisation that happens once: pthread_once, call_once, and the guards of
// C++'s function-local statics.

#include "interceptors/Interceptor.h"

namespace fencepost {
namespace {

// A control word, such as a pthread_once_t, is zero at first, then the
// ownerCode of the thread that runs the routine, then Done. It is zero again if
// the routine throws.
constexpr Value Done = 0xff;
/// What the C library leaves in a control that ran before the program began.
constexpr int DoneEarlier = 2;
/// Added to an ownerCode in a control word, so that it differs from
/// DoneEarlier.
constexpr Value Running = 0x100;

/// Writes Op.A to a control word that is zero, and sleeps while the routine
/// runs. Only reads if the routine is done, or if Op.B is set and this thread
/// is the one that runs it.
Effect claim(const Operation &Op, Value Old, unsigned) {
  if (Old == 0)
    return writes(Op.A);
  return Old == Done || (Op.B && Old == Op.A) ? reads() : sleeps();
}

template <typename T> void publish(T *Cell, Value Content, const char *Call) {
  perform({.Kind = OpKind::Store,
           .Ordering = Order::Release,
           .Size = sizeof(T),
           .Cell = addressOf(Cell),
           .A = Content},
          Call);
}

/// Sets a control word to Done when its routine returns, or to zero if it
/// throws.
class Settlement {
public:
  Settlement(int *Control, const char *Call) : Control(Control), Call(Call) {}
  ~Settlement() { publish(Control, Outcome, Call); }
  Settlement(const Settlement &) = delete;
  Settlement &operator=(const Settlement &) = delete;

  void succeed() { Outcome = Done; }

private:
  int *Control;
  const char *Call;
  Value Outcome = 0;
};

void runOnce(int *Control, void (*Routine)(), const char *Call) {
  // The unwinder and std::locale call pthread_once at each use, on words that
  // were settled before the program began. Those calls must not order the
  // program's threads, nor switch between them.
  if (*Control == DoneEarlier)
    return;
  // A load comes first, as in the C library: it drains no store buffer.
  if (loadAtomic(Control, Order::Acquire, Call) == Done ||
      !perform(acquiring(updateOf(Control, Order::Acquire, claim,
                                  Running | ownerCode())),
               Call)
           .Wrote)
    return;
  Settlement End(Control, Call);
  callBack(valueOf(Control), Routine);
  End.succeed();
}

/// The compiler tests the first byte itself; the rest belong to the library.
struct Guard {
  uint8_t Initialised;
  uint8_t Control;
};

constexpr const char *GuardCall = "initialisation of a static";

} // namespace

FENCEPOST_INTERPOSE(int, pthread_once, (int *Control, void (*Routine)()),
                    (Control, Routine)) {
  runOnce(Control, Routine, "pthread_once");
  return 0;
}

FENCEPOST_WRAP(void, call_once, (int *Control, void (*Routine)()),
               (Control, Routine)) {
  runOnce(Control, Routine, "call_once");
}

FENCEPOST_WRAP(int, __cxa_guard_acquire, (Guard * Static), (Static)) {
  Answer Got = perform(acquiring(updateOf(&Static->Control, Order::Acquire,
                                          claim, ownerCode(), true)),
                       GuardCall);
  if (Got.Old == ownerCode())
    fail(FailureKind::Misuse, "the initialisation of a static needs itself");
  return Got.Wrote;
}

FENCEPOST_WRAP(void, __cxa_guard_release, (Guard * Static), (Static)) {
  publish(&Static->Initialised, 1, GuardCall);
  publish(&Static->Control, Done, GuardCall);
}

FENCEPOST_WRAP(void, __cxa_guard_abort, (Guard * Static), (Static)) {
  publish(&Static->Control, 0, GuardCall);
}

} // namespace fencepost
