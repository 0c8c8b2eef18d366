// Spurious returns from waits, which a search that merges no states must keep
// finite.
//
// The stretch from one spurious return to the next is a *gap* if it brings the
// thread back to the same state, and leaves each cell as it was. A gap that no
// other thread notices can be removed from an execution, and the next return
// stands for both. So a few returns in a row are enough, as long as the search
// never sees all of their gaps noticed; graph/Gaps.cpp watches for that, and
// then asks for one more.

#include "program/Assumptions.h"
#include "program/Errno.h"
#include "program/Rounds.h"
#include "program/Running.h"

namespace fencepost {
namespace {

uint64_t stateOf(const Thread &Self) {
  return fingerprint(Address{identityOfFrames()},
                     effectsOf(Self) - Self.Waits.Sums.visibleWrites());
}

/// For a thread that has come through a gap.
bool mayReturnAgain(const Thread &Self) {
  // A gap without a visible write is a round of a wait.
  if (Self.Waits.Sums.scheduled() == Self.Waits.Spurious.Scheduled)
    return false;
  requireFact({Fact::SpuriousReturns, 1, 0});
  return knows({Fact::SpuriousReturns,
                std::min(Self.Waits.Spurious.Count, ManySpuriousReturns), 0});
}

} // namespace

bool chooseSpurious(const char *Call) {
  Thread &Self = *Running.Self;
  if (!stopsAtWaits())
    return request(OpKind::Choose, 2, 1, Call);

  uint64_t State = stateOf(Self);
  bool Repeats = State == Self.Waits.Spurious.State;
  // The thread has only read memory that its mutex protects. It could as well
  // have slept on, or been woken by the first notification that came meanwhile,
  // and read the same. With a scheduled read that is not so: the read could see
  // a later store, and the notification would no longer be lost.
  if (Repeats && Self.Waits.Sums.scheduled() == Self.Waits.Spurious.Scheduled &&
      Self.Operations == Self.Waits.Spurious.Operations &&
      !roundMayRace(Self.Operations, /*Repeats=*/false))
    drop(Drop::SpuriousReturn);

  uint32_t Count = Repeats ? Self.Waits.Spurious.Count + 1 : 1;
  bool Returns = (!Repeats || mayReturnAgain(Self)) &&
                 request(OpKind::Choose, 2, Count, Call);
  Self.Waits.Spurious = {Returns ? State : 0, Self.Waits.Sums.scheduled(), 0,
                         Count};
  return Returns;
}

void endSpuriousReturn() {
  Running.Self->Waits.Spurious.Operations = Running.Self->Operations;
}

void noteWriteSinceSpuriousReturn(const Operation &Op, const Answer &Reply) {
  Running.Self->Waits.Spurious.State -=
      fingerprint(Op.Cell, 0) * (writtenBy(Op, Reply) - Reply.Old);
}

} // namespace fencepost
