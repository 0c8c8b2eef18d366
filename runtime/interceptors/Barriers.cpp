// POSIX barriers.
//
// The object holds only the count, and the threads that have arrived are kept
// in a side cell. In the C library a thread touches the object as it leaves,
// and only pthread_barrier_destroy waits for that. So leaving reads the object,
// unless it is one that the program destroys.
//
// If no more threads ever wait at a barrier than it counts, each round needs
// all of them, and none does anything between its arrival and the last one. So
// the order of arrivals shows only in which thread is the serial one. Such a
// *team* arrives in the order of its ranks, and any member may be chosen as
// serial.

#include "interceptors/Interceptor.h"
#include "interceptors/ThreadSet.h"

#include <climits>
#include <pthread.h>

namespace fencepost {
namespace {

unsigned *countField(pthread_barrier_t *Barrier) {
  return reinterpret_cast<unsigned *>(Barrier);
}

unsigned countOf(pthread_barrier_t *Barrier, const char *Call) {
  unsigned Count = load(countField(Barrier));
  if (Count == 0)
    fail(FailureKind::Misuse,
         "%s on a barrier that was destroyed or not initialised", Call);
  return Count;
}

Value *arrivalsAt(pthread_barrier_t *Barrier) {
  return pointerTo<Value>(sideCell(Barrier));
}

Effect arrive(const Operation &Op, Value Old, unsigned) {
  ThreadSet Arrived = ThreadSet(Old).with(ownerOf(Op.A));
  return writes(Arrived.size() == Op.B ? 0 : Arrived.number());
}

Effect awaitOthers(const Operation &Op, Value Old, unsigned) {
  return ThreadSet(Old).contains(ownerOf(Op.A)) ? sleeps() : reads();
}

/// Returns whether the thread is the serial one.
bool waitInCrowd(pthread_barrier_t *Barrier, unsigned Count, const char *Call) {
  Value *Arrivals = arrivalsAt(Barrier);
  Answer Got = perform(
      updateOf(Arrivals, Order::AcqRel, arrive, ownerCode(), Count), Call);
  if (ThreadSet(Got.Old).size() + 1 == Count)
    return true;
  forgetAnswers();
  perform(
      acquiring(updateOf(Arrivals, Order::Acquire, awaitOthers, ownerCode())),
      Call);
  return false;
}

/// The bits of a team's cell above its count of arrivals.
enum TeamBit : Value {
  Sense = Value{1} << 32, ///< It flips with each round.
  HasSerial = Sense << 1,
  /// A member that ignores the result has arrived, and may be the serial one.
  MayHaveSerial = Sense << 2
};
/// Added to a rank in Op.A.
constexpr Value IgnoresResult = Value{1} << 32;

Value *teamAt(pthread_barrier_t *Barrier) {
  return pointerTo<Value>(sideCell(Barrier, 1));
}

bool isSerial(const Operation &Op, Value Old, unsigned Variant) {
  bool IsLast = static_cast<uint32_t>(Old) + 1 == Op.B;
  return Variant || (IsLast && !(Old & (HasSerial | MayHaveSerial)));
}

Effect arriveInTurn(const Operation &Op, Value Old, unsigned Variant) {
  auto Arrived = static_cast<uint32_t>(Old);
  if (Arrived != static_cast<uint32_t>(Op.A))
    return sleeps();
  bool Ignores = Op.A & IgnoresResult, Serial = isSerial(Op, Old, Variant);
  Value Claim = Ignores ? MayHaveSerial : Serial ? HasSerial : Value{0};
  Effect Does = writes(Arrived + 1 == Op.B ? ~Old & Sense : (Old + 1) | Claim);
  Does.More = !Ignores && !Serial && !(Old & HasSerial);
  return Does;
}

Effect awaitFlip(const Operation &Op, Value Old, unsigned) {
  return Old == Op.A ? sleeps() : reads();
}

/// As waitInCrowd. The members wait on a cell of
/// their own, so that each has one write to read.
bool waitInTeam(pthread_barrier_t *Barrier, unsigned Rank, unsigned Count,
                const char *Call) {
  Operation Arrival =
      updateOf(teamAt(Barrier), Order::AcqRel, arriveInTurn,
               Rank + (discardsResultOf(Call) ? IgnoresResult : 0), Count);
  Answer Got = perform(Arrival, Call);
  auto *Gate = pointerTo<Value>(sideCell(Barrier, 2));
  perform(Rank + 1 == Count
              ? updateOf(Gate, Order::Release, replace, ~Got.Old & Sense)
              : acquiring(
                    updateOf(Gate, Order::Acquire, awaitFlip, Got.Old & Sense)),
          Call);
  return isSerial(Arrival, Got.Old, Got.Variant);
}

} // namespace

FENCEPOST_INTERPOSE(int, pthread_barrier_init,
                    (pthread_barrier_t * Barrier,
                     const pthread_barrierattr_t *Attributes, unsigned Count),
                    (Barrier, Attributes, Count)) {
  if (Count == 0 || Count >= INT_MAX)
    return EINVAL;
  store(countField(Barrier), Count);
  return 0;
}

FENCEPOST_INTERPOSE(int, pthread_barrier_destroy, (pthread_barrier_t * Barrier),
                    (Barrier)) {
  const char *Call = "pthread_barrier_destroy";
  noteDestroyed(Barrier);
  countOf(Barrier, Call);
  if (loadAtomic(arrivalsAt(Barrier), Order::Relaxed, Call) ||
      (hasTeam(Barrier) && static_cast<uint32_t>(loadAtomic(
                               teamAt(Barrier), Order::Relaxed, Call))))
    fail(FailureKind::Misuse, "%s on a barrier that a thread waits at", Call);
  store(countField(Barrier), 0);
  return 0;
}

FENCEPOST_INTERPOSE(int, pthread_barrier_wait, (pthread_barrier_t * Barrier),
                    (Barrier)) {
  const char *Call = "pthread_barrier_wait";
  unsigned Count = countOf(Barrier, Call);
  std::optional<unsigned> Rank = rankInTeam(Barrier, Count);
  bool IsSerial = Rank ? waitInTeam(Barrier, *Rank, Count, Call)
                       : waitInCrowd(Barrier, Count, Call);
  if (!mayBeDestroyed(Barrier))
    load(countField(Barrier));
  return IsSerial ? PTHREAD_BARRIER_SERIAL_THREAD : 0;
}

} // namespace fencepost
