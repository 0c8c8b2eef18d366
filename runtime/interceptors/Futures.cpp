// The parts of std::future that the C++ library keeps in its binary: waiting,
// and making a future ready when its thread exits.

#include "interceptors/Clock.h"
#include "interceptors/Exit.h"
#include "interceptors/Interceptor.h"

namespace fencepost {
namespace {

constexpr const char *Call = "std::promise::set_value_at_thread_exit";

/// std::_Sp_counted_base.
struct Counts {
  struct Methods {
    std::array<void *, 2> Destructors;
    void (*DestroyObject)(Counts *);
    void (*DestroyCounts)(Counts *);
  };

  const Methods *Table;
  uint32_t Owners;
  uint32_t Watchers; ///< The weak pointers, and one for all the owners.
};

/// The start of std::__future_base::_State_baseV2.
struct SharedState {
  static constexpr uint32_t Ready = 1;

  void *Table;
  void *Result;
  uint32_t Status;
};

/// std::__future_base::_State_baseV2::_Make_ready, which ends in a weak
/// pointer.
struct Obligation {
  Obligation *Next;
  void *Unused;
  SharedState *State;
  Counts *Counted;
};

Effect addUnlessZero(const Operation &Op, Value Old, unsigned) {
  return Old ? writes(static_cast<uint32_t>(Old + Op.A)) : reads();
}

Value adjust(uint32_t *Count, int Change) {
  return perform(updateOf(Count, Order::AcqRel, addUnlessZero, Change), Call)
      .Old;
}

void fulfil(Obligation *Due) {
  SharedState *State = load(&Due->State);
  Counts *Counted = load(&Due->Counted);
  if (adjust(&Counted->Owners, 1)) {
    perform(
        updateOf(&State->Status, Order::Release, replace, SharedState::Ready),
        Call);
    if (adjust(&Counted->Owners, -1) == 1) {
      callBack(valueOf(Due), load(&Counted->Table)->DestroyObject, Counted);
      adjust(&Counted->Watchers, -1);
    }
  }
  if (adjust(&Counted->Watchers, -1) == 1)
    callBack(valueOf(Due), load(&Counted->Table)->DestroyCounts, Counted);
}

Obligation *firstObligation() {
  return static_cast<Obligation *>(load(&thisThread().Obligations));
}

/// The Rule of a wait for a future's state to change. If Op.B is set, it times
/// out instead of sleeping.
Effect seeChange(const Operation &Op, Value Old, unsigned) {
  if (Old != Op.A)
    return reads();
  return Op.B ? givingUp(reads()) : sleeps();
}

/// Returns false on a timeout.
bool awaitChange(uint32_t *Word, uint32_t Old, clockid_t Clock, bool Timed,
                 timespec Deadline) {
  Patience Wait = Patience::until(Clock, Timed ? &Deadline : nullptr);
  if (perform(updateOf(Word, Order::Relaxed, seeChange, Old, Timed),
              "std::future::wait")
          .Old != Old)
    return true;
  Wait.giveUp();
  return false;
}

} // namespace

// The library always notifies after a change and waits in a loop. So a wait
// needs no futex, whose many ways to return would all be explored for nothing.
FENCEPOST_WRAP(void,
               _ZNSt28__atomic_futex_unsigned_base19_M_futex_notify_allEPj,
               (uint32_t *Word), (Word)) {}

FENCEPOST_WRAP(
    bool,
    _ZNSt28__atomic_futex_unsigned_base19_M_futex_wait_untilEPjjbNSt6chrono8durationIlSt5ratioILl1ELl1EEEENS2_IlS3_ILl1ELl1000000000EEEE,
    (void *Self, uint32_t *Word, uint32_t Old, bool Timed, long Seconds,
     long Fraction),
    (Self, Word, Old, Timed, Seconds, Fraction)) {
  return awaitChange(Word, Old, CLOCK_REALTIME, Timed, {Seconds, Fraction});
}

FENCEPOST_WRAP(
    bool,
    _ZNSt28__atomic_futex_unsigned_base26_M_futex_wait_until_steadyEPjjbNSt6chrono8durationIlSt5ratioILl1ELl1EEEENS2_IlS3_ILl1ELl1000000000EEEE,
    (void *Self, uint32_t *Word, uint32_t Old, bool Timed, long Seconds,
     long Fraction),
    (Self, Word, Old, Timed, Seconds, Fraction)) {
  return awaitChange(Word, Old, CLOCK_MONOTONIC, Timed, {Seconds, Fraction});
}

void makeFuturesReady() {
  while (Obligation *Due = firstObligation()) {
    store(&thisThread().Obligations, load(&Due->Next));
    fulfil(Due);
  }
}

FENCEPOST_WRAP(void, _ZNSt13__future_base13_State_baseV211_Make_ready6_M_setEv,
               (Obligation * Due), (Due)) {
  store(&Due->Next, firstObligation());
  store(&thisThread().Obligations, Due);
}

} // namespace fencepost
