// A loop of joins at the end of main would be run again for each execution. So
// main *defers* a join while it has other children to join: it runs ahead at
// once, and asks for all of them together at the last.
//
// That is a hope: between two joins main calls no library, asks for no
// operation, and touches no memory that the joins would have ordered. Its plain
// accesses there have the clock from before the first join, so the race check
// sees any that another thread could notice. If the hope breaks, the search
// starts again without it. While it holds, those stretches commute with all
// that the other threads do, and the executions are the same, choice for
// choice.

#include "program/Joins.h"

#include "program/Assumptions.h"
#include "program/Direct.h"

#include <bit>
#include <utility>

namespace fencepost {
namespace {

constexpr Fact JoinsInPlace{Fact::JoinsInPlace, 0, 0};

bool mayDefer(const Thread &Self) {
  using enum RunMode::JoinRule;
  RunMode::JoinRule Rule = Running.Mode.Joins;
  return (Rule == Deferred || (Rule == DeferredIfTwins && Self.HasTwins)) &&
         Self.Joins + 1 < Self.Children && Self.Children < JoinSetBits &&
         !Self.AtomicDepth && !hasSeveralCreators() && !reusesThreads() &&
         takesLaterShortcuts() && !knows(JoinsInPlace);
}

} // namespace

void stopDeferringJoins() { learnAndRestart(JoinsInPlace); }

void joinThread(ThreadId Other, bool NeedsResult) {
  Thread &Self = *Running.Self;
  Self.IsCallingAhead = false;
  if (!NeedsResult && mayDefer(Self)) {
    Self.Deferred |= joinBit(Other);
  } else {
    request(OpKind::Join, raw(Other),
            Self.Deferred ? Self.Deferred | joinBit(Other) : 0);
    Self.Operations += std::popcount(std::exchange(Self.Deferred, 0));
  }
  ++Self.Joins;
  reconsiderDirectness();
  if (hasSeveralCreators())
    noteSuccession();
  noteEffect();
}

void noteLegacy() {
  if (Running.Mode.Joins != RunMode::JoinRule::InPlace && takesLaterShortcuts())
    requireFact(JoinsInPlace);
}

void watchCallAhead() {
  if (std::exchange(Running.Self->IsCallingAhead, true))
    stopDeferringJoins();
}

// The end of a local's scope is a write that others do not race with, but fail
// on.
void checkDeferredJoins(Thread &T) {
  if (T.Deferred ? T.Next.Kind == OpKind::Join
                 : lastHalt().Why != Halt::Failure ||
                       lastHalt().Kind != FailureKind::MemoryError ||
                       listsFootprints() || !mainIsAhead())
    return;
  TheKnowledge.forgetLearnt();
  learn(JoinsInPlace);
  prepareHalt({Halt::Learnt});
  T.Next = {.Kind = OpKind::Halt};
}

} // namespace fencepost
