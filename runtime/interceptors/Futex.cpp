// Futex wait and wake.
//
// As in the kernel, a word's queue has a lock, under which a waiter compares
// the word and joins the queue. A wake either comes first, and the comparison
// sees what preceded it, or finds the waiter queued.
//
// The notify of a std::atomic is a wake that is no fence for its caller. It
// must still not be lost, so a waiter's comparison sees every store that
// preceded an earlier notify. This ordering hides no behaviour: the waiter may
// also see the new value in its own load, and then never calls the futex.

#include "interceptors/Futex.h"

#include "interceptors/Clock.h"
#include "interceptors/Interceptor.h"
#include "interceptors/ThreadSet.h"

#include <algorithm>
#include <cstdarg>
#include <linux/futex.h>
#include <unistd.h>

namespace fencepost {
namespace {

constexpr Value Locked = ThreadSet::Mask + 1;

Effect lockQueue(const Operation &, Value Old, unsigned) {
  return Old & Locked ? sleeps() : writes(Old | Locked);
}

/// Unlocks the queue. Thread Op.A joins it with the bitset Op.B, unless that is
/// zero.
Effect unlockQueue(const Operation &Op, Value Old, unsigned) {
  ThreadSet Sleepers(Old);
  if (!(Old & Locked))
    return sleeps();
  return writes(
      (Op.B ? Sleepers.with(ownerOf(Op.A), Op.B) : Sleepers).number());
}

/// Sleeps until a wake has taken thread Op.A off the queue. If Op.B is set, the
/// thread times out instead, and takes itself off.
Effect awaitWaking(const Operation &Op, Value Old, unsigned) {
  ThreadSet Sleepers(Old);
  if (Old & Locked)
    return sleeps();
  if (!Sleepers.contains(ownerOf(Op.A)))
    return reads();
  return Op.B ? givingUp(writes(Sleepers.without(ownerOf(Op.A)).number()))
              : sleeps();
}

Effect wakeSleepers(const Operation &Op, Value Old, unsigned Variant) {
  if (Old & Locked)
    return sleeps();
  ThreadSet Sleepers(Old);
  Effect Woken = writes(Sleepers.afterWaking(Op.A, Op.B, Variant).number());
  Woken.More = Variant + 1 < Sleepers.waysToWake(Op.A, Op.B);
  return Woken;
}

/// The kernel keys a private futex and a shared one differently.
Value *queueOf(uint32_t *Word, int Command) {
  return pointerTo<Value>(sideCell(Word, Command & FUTEX_PRIVATE_FLAG ? 1 : 0));
}

int wait(Value *Queue, uint32_t *Word, uint32_t Expected, Patience Wait,
         uint32_t Bitset) {
  const char *Call = "futex wait";
  if (!Wait.isValid())
    return failWith(EINVAL);
  if (chooseSpurious(Call))
    return 0;
  perform(quiet(updateOf(Queue, Order::Acquire, lockQueue)), Call);
  // The kernel has a full barrier before it compares the word. A program that
  // skips the wake when its count of waiters is zero relies on that.
  perform({.Kind = OpKind::Fence, .Ordering = Order::SeqCst}, Call);
  bool Sleeps = perform({.Kind = OpKind::Load,
                         .Size = sizeof *Word,
                         .Flags = Operation::Informed,
                         .Cell = addressOf(Word)},
                        Call)
                    .Old == Expected;
  perform(unlocking(updateOf(Queue, Order::Release, unlockQueue, ownerCode(),
                             Sleeps ? Bitset : 0)),
          Call);
  if (!Sleeps)
    return failWith(EAGAIN);
  Answer Got =
      perform(quiet(acquiring(updateOf(Queue, Order::Acquire, awaitWaking,
                                       ownerCode(), Wait.mayGiveUp()))),
              Call);
  if (Got.Wrote)
    return failWith(Wait.giveUp());
  noteEffect();
  return 0;
}

/// Returns how many were woken. Does not touch the futex word, which may
/// already be freed.
int wake(Value *Queue, int Count, uint32_t Bitset) {
  // The kernel wakes one thread before it looks at Count, so zero acts as one.
  Value Most = std::max(Count, 1);
  Answer Got = perform(
      updateOf(Queue, Order::AcqRel, wakeSleepers, Most, Bitset), "futex wake");
  ThreadSet Before(Got.Old);
  return static_cast<int>(Before.size() -
                          Before.afterWaking(Most, Bitset, Got.Variant).size());
}

} // namespace

int futex(uint32_t *Word, int Command, uint32_t Argument,
          const timespec *Timeout, uint32_t Bitset) {
  int Kind = Command & FUTEX_CMD_MASK;
  bool HasBitset = Kind == FUTEX_WAIT_BITSET || Kind == FUTEX_WAKE_BITSET;
  if (!HasBitset && Kind != FUTEX_WAIT && Kind != FUTEX_WAKE)
    refuse("futex operation %d, which is neither a wait nor a wake", Kind);
  bool Realtime = Command & FUTEX_CLOCK_REALTIME;
  if (Realtime && Kind != FUTEX_WAIT_BITSET)
    return failWith(ENOSYS);
  if (!HasBitset)
    Bitset = FUTEX_BITSET_MATCH_ANY;
  if (Bitset == 0 || valueOf(Word) % sizeof(*Word) != 0)
    return failWith(EINVAL);

  Value *Queue = queueOf(Word, Command);
  if (Kind == FUTEX_WAKE || Kind == FUTEX_WAKE_BITSET)
    return wake(Queue, static_cast<int>(Argument), Bitset);
  if (Kind == FUTEX_WAIT && Timeout)
    return wait(Queue, Word, Argument, Patience::lasting(Timeout), Bitset);
  return wait(
      Queue, Word, Argument,
      Patience::until(Realtime ? CLOCK_REALTIME : CLOCK_MONOTONIC, Timeout),
      Bitset);
}

/// Stands for the system call with which the C++ library notifies.
long __fencepost_notify(long Number, ...) {
  va_list Rest;
  va_start(Rest, Number);
  auto *Word = va_arg(Rest, uint32_t *);
  int Command = va_arg(Rest, int), Count = va_arg(Rest, int);
  va_end(Rest);
  if (!inProgram())
    return syscall(Number, Word, Command, Count);
  perform(flagged(Operation::Unfenced | Operation::Announces,
                  updateOf(queueOf(Word, Command), Order::Release, wakeSleepers,
                           Count, FUTEX_BITSET_MATCH_ANY)),
          "notify");
  return 0;
}

} // namespace fencepost
