// Makes a future ready when its thread exits. The C++ library does this in its
// binary, with atomics that the search could not see.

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

} // namespace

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
