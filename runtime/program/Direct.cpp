// While the main thread is alone, all that other threads have done happens
// before its operations, and all that they will do happens after. So every
// model lets it read only the newest write and write only last, and it races
// with nothing. Its operations are then *direct*: they make no event, state or
// record for the race check, and cost little more than plain accesses.
//
// The search is still asked where there is a choice, where the thread would
// sleep, and between a load-linked and its store-conditional.
//
// A weak compare-exchange is such a choice, but a retry loop makes it an empty
// one. So the thread first fails spuriously. If it comes back to the same state
// with nothing changed, it succeeds, and one run has covered both. If it does
// not, the search starts again and is asked at that site.

#include "program/Direct.h"

#include "program/Access.h"
#include "program/Assumptions.h"
#include "program/Errno.h"
#include "program/Recording.h"
#include "program/Tables.h"
#include "program/Uninitialised.h"
#include "support/Wide.h"

#include <set>
#include <utility>

namespace fencepost {
namespace {

/// The compare-exchange that has failed spuriously, while Running.Retrying.
struct {
  Fact IfNoRetry;
  std::vector<uint64_t> State, Scratch;
} Retry;

/// The states of this step that watchForCycle has seen.
std::set<std::pair<uint32_t, uint64_t>> StatesSeen;

/// Of a thread that is running on. A switch of threads breaks it.
struct {
  Address Cell;
  uint32_t Operations;
} Link;

void describeState(const Thread &Self, std::vector<uint64_t> &Words) {
  const Operation &Op = Self.Next;
  Words = {raw(Op.Cell), Op.A, Op.B, effectsOf(Self), raw(Self.LocalsTop)};
  addLiveValues(__fencepost_frame, Words);
}

/// The variant to take of an update that has several, if any will do.
std::optional<unsigned> chooseVariant(const Thread &Self) {
  if (Running.RunningOn)
    return 0;
  if (Self.Next.Apply != applyWeakExchange || Self.ForeignFrame)
    return std::nullopt;
  Fact Matters{Fact::FailsSpuriously,
               static_cast<uint64_t>(indexOfSite(__fencepost_frame->At)), 0};
  if (knows(Matters))
    return std::nullopt;
  if (Running.Recording)
    return 0;
  if (!Running.Retrying) {
    Running.Retrying = true;
    Retry.IfNoRetry = Matters;
    describeState(Self, Retry.State);
    return 1;
  }
  describeState(Self, Retry.Scratch);
  if (Retry.Scratch != Retry.State)
    return std::nullopt;
  Running.Retrying = false;
  return 0;
}

/// Sleeps if the operation cannot be direct.
Effect decide(const Thread &Self, Answer &Reply) {
  RuntimeScope Scope;
  const Operation &Op = Self.Next;
  Reply = {.Old = readCell(Op.Cell, Op.Size)};
  if (Op.Kind == OpKind::Store)
    return {.Does = Effect::Write, .New = Op.A};
  if (Op.Flags & Operation::Linked)
    Link = {Op.Cell, Self.Operations};
  if (Op.Kind == OpKind::Load ||
      ((Op.Flags & Operation::Conditional) &&
       (std::exchange(Link.Cell, Address::Null) != Op.Cell ||
        Link.Operations != Self.Operations)))
    return {.Does = Effect::Read};
  Effect Does = Op.Apply(Op, Reply.Old, 0);
  if (!Does.More)
    return Does;
  std::optional<unsigned> Variant = chooseVariant(Self);
  if (!Variant)
    return {};
  Reply.Variant = *Variant;
  return Op.Apply(Op, Reply.Old, *Variant);
}

void writeDirectly(const Operation &Op, Value New) {
  if (!TheMemory.shadowOf(Op.Cell)) {
    ++Running.ChangedWords;
    return TheMemory.Undo.setCell(Op.Cell, Op.Size, New);
  }
  ValueBytes Bytes = bytesOfValue(New, Op.Size);
  forEachPiece(Op.Cell, Op.Size, [&](Address A, size_t Size) {
    overwrite(*TheMemory.shadowOf(A), A, Size,
              loadBytes(addressOf(&Bytes[A - Op.Cell]), Size));
  });
}

} // namespace

bool runsDirectly(const Thread &T) {
  return Running.RunningOn ||
         (T.IsAlone && !T.HasLink && Running.Config.Shortcuts &&
          !Running.Config.FirstEdition && !knowsAbout(Fact::CyclesAlone));
}

void reconsiderDirectness() {
  Thread &Self = *Running.Self;
  Self.IsAlone = Self.Id == ThreadId::Main && Self.Joins == Self.Children &&
                 (!Self.Children || !hasSeveralCreators());
  Running.Direct = runsDirectly(Self);
}

bool performDirectly(const char *Call) {
  Thread &Self = *Running.Self;
  const Operation &Op = Self.Next;
  if (!Running.RunningOn && !TheMemory.shadowOf(Op.Cell))
    return false;
  checkCell(Op);
  Answer &Reply = TheTurn.Reply;
  Effect Does = decide(Self, Reply);
  if (Does.Does == Effect::Sleep)
    return false;

  TheTurn.UsedMemory = TheTurn.Exposed = true;
  TheTurn.Effort += 2;
  Reply.Wrote = Does.Does == Effect::Write;
  if (Running.Recording) [[unlikely]]
    recordDirect(Call, Reply, Does);
  if (Reply.Wrote) {
    Reply.Change = Does.New != Reply.Old ? Answer::Visible : Answer::None;
    writeDirectly(Op, Does.New);
  }
  // What a library's model has been told is part of the thread's identity.
  if (Call && Running.Mode.Identifies)
    noteAnswer();
  if (arena::contains(Op.Cell))
    checkScheduledAccess(Op, Reply);
  accountFor(Op, Reply);
  if (Running.PausesAtWrite && Reply.Wrote && !Self.AtomicDepth) [[unlikely]] {
    Answer Given = Reply;
    request(OpKind::Pause);
    Reply = Given;
  }
  return true;
}

void performWhileRunningOn(const char *Call) {
  while (!performDirectly(Call))
    yield(Call);
}

void abandonRetry() {
  Running.Retrying = false;
  learn(Retry.IfNoRetry);
  prepareHalt({Halt::Learnt});
}

// A cycle is a livelock, which only a search that sees each state can show.
void watchForCycle() {
  if (Running.LocalRounds <= RoundsPerCheck)
    StatesSeen.clear();
  if (!StatesSeen
           .emplace(identityOfFrames(), Running.Self->Waits.Sums.plainWrites())
           .second)
    learnAndRestart({Fact::CyclesAlone, 0, 0});
}

} // namespace fencepost
