// The parts of std::future that the C++ library keeps in its binary: waiting,
// and making a future ready when its thread exits.

#include "interceptors/Exit.h"
#include "interceptors/Futex.h"
#include "interceptors/Interceptor.h"
#include "interceptors/Records.h"

#include <climits>
#include <linux/futex.h>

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
  static constexpr uint32_t HasWaiters = 0x80000000;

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
    Answer Got = perform(
        updateOf(&State->Status, Order::Release, replace, SharedState::Ready),
        Call);
    if (Got.Old & SharedState::HasWaiters)
      futex(&State->Status, FUTEX_WAKE, INT_MAX, nullptr, 0);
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

/// Returns false on a timeout.
bool awaitChange(uint32_t *Word, uint32_t Old, int ClockFlag, bool Timed,
                 timespec Deadline) {
  if (Timed && Deadline.tv_sec < 0)
    return false;
  return futex(Word, FUTEX_WAIT_BITSET | ClockFlag, Old,
               Timed ? &Deadline : nullptr, FUTEX_BITSET_MATCH_ANY) == 0 ||
         errno != ETIMEDOUT;
}

} // namespace

// The library's own versions read the clock after a spurious return, which
// would keep a polling loop from being a wait.
FENCEPOST_WRAP(
    bool,
    _ZNSt28__atomic_futex_unsigned_base19_M_futex_wait_untilEPjjbNSt6chrono8durationIlSt5ratioILl1ELl1EEEENS2_IlS3_ILl1ELl1000000000EEEE,
    (void *Self, uint32_t *Word, uint32_t Old, bool Timed, long Seconds,
     long Fraction),
    (Self, Word, Old, Timed, Seconds, Fraction)) {
  return awaitChange(Word, Old, FUTEX_CLOCK_REALTIME, Timed,
                     {Seconds, Fraction});
}

FENCEPOST_WRAP(
    bool,
    _ZNSt28__atomic_futex_unsigned_base26_M_futex_wait_until_steadyEPjjbNSt6chrono8durationIlSt5ratioILl1ELl1EEEENS2_IlS3_ILl1ELl1000000000EEEE,
    (void *Self, uint32_t *Word, uint32_t Old, bool Timed, long Seconds,
     long Fraction),
    (Self, Word, Old, Timed, Seconds, Fraction)) {
  return awaitChange(Word, Old, 0, Timed, {Seconds, Fraction});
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
