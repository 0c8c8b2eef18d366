// Expands states in the order they are reached, so counterexamples are short.

#include "states/Search.h"

#include "states/Dive.h"
#include "states/Endings.h"
#include "states/Staleness.h"
#include "support/Interrupt.h"

#include <utility>

namespace fencepost::states {
namespace {

/// A variable with so many values is no part of a lock's state, and may never
/// stop growing.
constexpr size_t EndlessVariety = 1000;
/// Below this many values, a variable is not to blame for a limit.
constexpr size_t SuspectVariety = 12;

} // namespace

Search::Search(Program &Subject, const Settings &How, Limits Most, Facts Known)
    : Subject(Subject), How(How), Most(Most), Given(Known),
      Known(std::move(Known)), Rules(makeMachine(Subject, How)),
      Explored(std::make_unique<Space>(*Rules)),
      Found{.MemoryModel = How.MemoryModel, .Search = Engine::States} {
  NextRevision = firstRevision();
}

// A first pass costs little, and the more it shows the fewer others are needed.
// But it finds few failures, and only a machine that merges need find none.
size_t Search::firstRevision() const { return Rules->merges() ? 200000 : 256; }

void Search::count(Result &R) const {
  R.States = Explored->States.size();
  R.Transitions = Explored->Edges.size();
  R.StateBytes = Explored->bytes();
}

void Search::fail(const Counterexample &Run) {
  Found.Answer = Verdict::Violation;
  Failing = encode(Run);
  if (!Rules->isExact() && !Rules->merges())
    Way = guideTo(*Rules, Run);
  Over = true;
}

void Search::clear() {
  Explored = std::make_unique<Space>(*Rules);
  Deadlocked.reset();
  FullBuffer.reset();
  NoProofSince.reset();
  Seen.Dropped = {};
  Current = {};
  HasCycles = HasStaleMoves = IsCatchingUp = false;
  Depth = EndOfLevel = NextLookAhead = 0;
}

void Search::restartWith(const Facts &New) {
  Known = New;
  Spent += Subject.Step.work() + Rules->work();
  Rules->leave();
  Rules = makeMachine(Subject, How);
  Rules->enter(Known);
  Seen = {};
  NextRevision = firstRevision();
  clear();
}

bool Search::usesSymmetry() const {
  return How.Symmetry && Explored->Twins.wasUsed();
}

bool Search::isReduced() const { return Rules->merges() || usesSymmetry(); }

void Search::turnOff(bool Settings::*Reduction) {
  Found = {.MemoryModel = How.MemoryModel, .Search = Engine::States};
  Over = Hopeless = OutOfMemory = Undecided = false;
  Covers = true;
  if (Reduction == &Settings::Merges && Rules->refine())
    return clear();
  How.*Reduction = false;
  restartWith(Given);
}

bool Search::dropReduction() {
  if (!isReduced())
    return false;
  turnOff(Rules->merges() ? &Settings::Merges : &Settings::Symmetry);
  return true;
}

bool Search::revise() {
  if (Explored->Twins.isBroken()) {
    turnOff(&Settings::Symmetry);
    return true;
  }
  if (!Rules->revise(*Explored))
    return false;
  NextRevision = std::max(NextRevision, 8 * Explored->States.size());
  clear();
  return true;
}

void Search::onStop(Path WayIn) {
  Halt Why = Rules->stop();
  if (Why.Why == Halt::Learnt)
    return restartWith(Subject.Known.all());
  if ((Why.Why != Halt::Limit || !interrupted()) && dropReduction())
    return;
  count(Found);
  if (Why.Why == Halt::Failure)
    return fail({.WayIn = std::move(WayIn)});
  Found.Where = Why.Where;
  Undecided = Rules->cannotDecide();
  if (Why.Why == Halt::Limit)
    return finish(Why.Message);
  if (!Rules->isExact())
    Way = guideTo(*Rules, {.WayIn = std::move(WayIn)});
  Found.Answer = Verdict::Refused;
  Found.Message = Why.Message;
  Over = true;
}

bool Search::begin() {
  Subject.forgetBusyLoops();
  State First;
  if (!Rules->start(First)) {
    onStop({});
    return false;
  }
  Explored->add(First, Explored->States.prefetch(First, Rules->width()));
  return true;
}

/// For a state that only spurious moves leave.
void Search::judgeState(StateId Id, const State &S) {
  uint8_t Flags = Explored->flagsOf(Id);
  if (Flags & (Dropped | BufferFull))
    return;
  bool Unfinished = false;
  for (unsigned Slot = 1; Slot < Rules->width(); ++Slot)
    Unfinished |= Rules->isRunning(S, Slot);
  if (Unfinished && !(Flags & Exited))
    Deadlocked = Deadlocked.value_or(Id);
}

void Search::countDrop(const State &S) {
  for (unsigned Slot = 1; Slot < Rules->width(); ++Slot)
    if (const Operation &Op = Rules->local(S, Slot).Next;
        Op.Kind == OpKind::Dropped) {
      ++Seen.Dropped[Op.A];
      return;
    }
}

bool Search::expand(StateId Id) {
  Space &In = *Explored;
  bool IsNew = !In.isExpanded(Id);
  if (IsNew && raw(Id) == EndOfLevel) {
    ++Depth;
    EndOfLevel = In.States.size();
  }
  State &S = Current;
  In.load(Id, S);
  uint8_t Flags = Rules->listMoves(S, Moves);
  const Leaders &Leader = In.Twins.leadersOf(S, Flags);
  if (In.Twins.makeSymmetric(S)) {
    In.addNote(Id, S.Note);
    Rules->listMoves(S, Moves);
  }
  Spent += Moves.size() + 1;
  if (Targets.size() < Moves.size())
    Targets.resize(Moves.size());

  // A move may give a thread its slot, which the other moves' targets lack.
  unsigned Width =
      std::min<unsigned>(Rules->width() + Moves.size(), S.Parts.size());
  for (size_t I = 0; I < Moves.size(); ++I) {
    Target &To = Targets[I];
    std::copy_n(S.Parts.begin(), Width, To.Is.Parts.begin());
    To.Is.Note = S.Note;
    To.Flags = Spurious;
    if (!Leader[Moves[I].Slot] && !Rules->apply(To.Is, Moves[I], To.Flags)) {
      Path WayIn = Rules->stop().Why <= Halt::Refusal && !isReduced()
                       ? In.pathTo(Id)
                       : Path{};
      WayIn.push_back(I);
      onStop(std::move(WayIn));
      return false;
    }
    To.Stays = To.Is.Parts[Moves[I].Slot] == S.Parts[Moves[I].Slot] &&
               std::equal(S.Parts.begin(), S.Parts.begin() + Rules->width(),
                          To.Is.Parts.begin());
    if (!To.Stays)
      To.Hash = In.States.prefetch(To.Is, Rules->width());
  }

  bool GoesOn = false;
  std::span<Edge> Out = In.makeEdges(Id, Moves.size(), Flags);
  for (size_t I = 0; I < Moves.size(); ++I) {
    const Target &To = Targets[I];
    StateId Next = To.Stays ? Id : In.add(To.Is, To.Hash);
    if (To.Stays && To.Is.Note != S.Note)
      In.addNote(Id, To.Is.Note);
    FENCEPOST_INVARIANT(std::equal(To.Is.Parts.begin(),
                                   To.Is.Parts.begin() + Rules->width(),
                                   In.stateOf(Next).Parts.begin()));
    Out[I] = {Next, static_cast<uint8_t>(Moves[I].Slot), To.Flags};
    HasStaleMoves |= (To.Flags & Stale) != 0;
    if (To.Flags & Spurious)
      continue;
    bool Progresses = To.Flags & (Enters | Rests);
    GoesOn |= Next != Id || Progresses;
    HasCycles |= Next < Id && !Progresses;
  }

  if (!GoesOn)
    judgeState(Id, S);
  if ((Flags & BufferFull) && !FullBuffer)
    for (unsigned Slot = 1; Slot < Rules->width(); ++Slot)
      if (Rules->buffer(S, Slot).size() >= How.BufferBound)
        FullBuffer = Rules->locationOf(S, Slot);
  if ((Flags & Dropped) && IsNew)
    countDrop(S);
  return !(Deadlocked && dropReduction());
}

std::string Search::describeGrowth() const {
  auto Varied = Rules->memories().mostVaried();
  if (Varied && Varied->Values >= SuspectVariety) {
    return "; " + Subject.nameOf(Varied->At, 1) + " keeps growing (at least " +
           std::to_string(Varied->Values) + " different values)";
  }
  std::string Loop = Subject.busiestLoop(SuspectVariety);
  return Loop.empty() ? "" : "; " + Loop + " keeps reaching new states";
}

bool Search::grows() const {
  auto Varied = Rules->memories().mostVaried();
  return (Varied && Varied->Values >= EndlessVariety) ||
         !Subject.busiestLoop(100 * EndlessVariety).empty();
}

// Breadth first, a counter takes its thousandth value only after all the
// interleavings of the rounds before. A dive gets there at once. And if threads
// have much further to go together than the search has come, each level to come
// is likely to be as wide as this one.
bool Search::seesNoEnd() {
  constexpr size_t MostDives = 4, Further = 8, LeastWidth = 300;
  size_t States = Explored->States.size();
  size_t Width = States - Explored->expanded();
  NextLookAhead = 2 * States;
  for (unsigned Held = 0;
       Held < std::min<size_t>(Rules->width(), MostDives) && !interrupted();
       ++Held) {
    Seen.add(Subject.Seen);
    Dive Ahead = dive(*Rules, Held);
    Rules->leave();
    Spent += Subject.Step.work();
    Rules->enter(Known);
    if (grows() || (Ahead.GoesOn && Width >= LeastWidth) ||
        (!Ahead.GoesOn && Ahead.Length >= Further * Depth &&
         Rules->localStates() > Ahead.Length / Further &&
         Width * Ahead.Length > Most.Bytes / (bytes() / States)))
      return true;
  }
  return false;
}

bool Search::isWithinLimits() {
  size_t States = Explored->States.size();
  watchMemory();
  if (Explored->Twins.isBroken())
    return !revise();
  // After a deadlock or a full buffer, only a worse failure is looked for.
  if (!NoProofSince && (Deadlocked || FullBuffer))
    NoProofSince = States;
  std::string Count = "the search stopped at " + std::to_string(States);
  if (interrupted())
    finish(interruptMessage());
  else if (NoProofSince && States > 4 * *NoProofSince + 500000)
    finish("");
  else if (Most.States && States >= Most.States)
    finish(Count + " states (--max-states)" + describeGrowth());
  else if (!Most.States && States >= Most.Patience &&
           (grows() ||
            (Most.LooksAhead && States >= NextLookAhead && seesNoEnd()))) {
    Hopeless = true;
    finish(Count + " states, with no end in sight" + describeGrowth());
  } else if (work() > Most.Work) {
    Hopeless = true;
    finish(Count + " states (--effort)" + describeGrowth());
  } else if (bytes() > Most.Bytes - Most.Bytes / 8 ||
             States > StateSet::Capacity ||
             Explored->Edges.size() > Space::MostEdges) {
    // What is left over is for the tables' growth, and the search for cycles.
    OutOfMemory = true;
    finish(Count + " states, which fill its memory (--max-memory)" +
           describeGrowth());
  }
  return !Over;
}

void Search::checkLiveness() {
  std::optional<Counterexample> Run;
  if (Deadlocked)
    Run = {Counterexample::Deadlock, Explored->pathTo(*Deadlocked)};
  if (!Run && HasCycles)
    Run = findRunWithoutProgress(*Explored, How.Livelock);
  if (!Run && How.Starvation)
    Run = findStarvation(*Explored);
  if (Run)
    return fail(*Run);
  if (HasStaleMoves && Found.Answer == Verdict::Verified &&
      (findRunWithoutProgress(*Explored, How.Livelock, /*WithStale=*/true) ||
       (How.Starvation && findStarvation(*Explored, /*WithStale=*/true))))
    leaveUndecided("a run whose reads always lag behind may make no progress");
}

bool Search::mayStandStill() {
  return (HasCycles || HasStaleMoves) &&
         hasWeaklyFairStandstill(*Explored, How.Livelock, HasStaleMoves);
}

void Search::leaveUndecided(const std::string &Reason) {
  if (Found.Answer != Verdict::Verified)
    return;
  Found.Answer = Verdict::Inconclusive;
  Found.Message = CannotDecide + Reason;
  Undecided = true;
}

void Search::findOutcomes() {
  Found.Outcomes.emplace();
  Outcomes All = collectOutcomes(*Explored);
  std::vector<bool> Real = reachedWithoutStaleness(*Explored);
  if (Rules->merges() && Found.Answer == Verdict::Verified)
    OutcomeBound.emplace();
  for (const auto &[Text, States] : All) {
    if (Rules->merges() && OutcomeBound)
      OutcomeBound->insert(Text);
    bool IsReal = std::ranges::any_of(
        States, [&Real](StateId Id) { return Real[raw(Id)]; });
    if (!IsReal && Rules->merges()) {
      leaveUndecided("an outcome may be false");
      continue;
    }
    Found.Outcomes->insert(Text);
    for (size_t I = 0; !IsReal && I < States.size(); ++I)
      WaysToOutcomes[Text].push_back(
          guideTo(*Rules, {.WayIn = Explored->pathTo(States[I])}));
  }
}

void Search::findOvertaking(bool IsWhole) {
  bool FromDoorway = Rules->hasMet(Phase::PastDoorway);
  uint64_t Passes =
      countOvertaking(*Explored, FromDoorway, /*WithStale=*/false);
  if (HasStaleMoves && Passes != countOvertaking(*Explored, FromDoorway, true))
    leaveUndecided("stale reads may let a thread be overtaken more often");
  else if (IsWhole || Passes == Result::Unbounded)
    Found.Overtaking = Passes;
}

/// A failure in the part that was explored is real, whatever the limit.
void Search::finish(std::string Limit) {
  // A proof gets all its checks, even if the time runs out meanwhile.
  const bool IsInterrupted = interrupted();
  // The edges of an outdated state are not its moves.
  HasStaleMoves &= Limit.empty() || !Rules->merges();
  bool NeedsGuides = How.Outcomes && HasStaleMoves && !Rules->merges();
  if (usesSymmetry() && !IsInterrupted && (NeedsGuides || mayStandStill()))
    return turnOff(&Settings::Symmetry);
  count(Found);
  Over = true;
  Explored->States.dropIndex();
  if (Limit.empty() && FullBuffer) {
    Limit = "a store buffer reached " + std::to_string(How.BufferBound) +
            " stores (--buffer-bound)";
    Found.Where = *FullBuffer;
  }
  if (Limit.empty() && IsInterrupted)
    Limit = interruptMessage();
  Found.Answer = Limit.empty() ? Verdict::Verified : Verdict::Inconclusive;
  Found.Message = Limit;
  if (!usesSymmetry() && (Deadlocked || !IsInterrupted))
    checkLiveness();
  if (How.Outcomes && !IsInterrupted)
    findOutcomes();
  if (Found.Answer == Verdict::Verified) {
    Seen.StuckAt = findThreadLeftStuck(*Explored);
    Covers = Seen.Dropped == DropCounts{} || hasFairRun(*Explored);
    if (!Covers && HasStaleMoves)
      leaveUndecided("the assumptions may drop every execution");
  }

  if ((How.Starvation || How.Overtaking) && !Rules->hasMet(Phase::Trying) &&
      !Rules->hasMet(Phase::PastDoorway))
    Found.Notes.emplace_back(
        "no thread waited after fencepost_noncritical() or "
        "fencepost_doorway(), so none could starve or be overtaken");
  if (How.Overtaking && !IsInterrupted)
    findOvertaking(Limit.empty());
  if (Rules->merges() && (Undecided || Found.Answer == Verdict::Violation))
    turnOff(&Settings::Merges);
}

bool Search::advance(uint64_t Work) {
  if (Over)
    return true;
  Rules->enter(Known);
  uint64_t Deadline = work() + std::min(Work, UINT64_MAX / 2), NextCheck = 0;
  for (uint64_t Done = 0; !Over && Done < Deadline;
       Done = work() + Subject.Step.work()) {
    size_t States = Explored->States.size();
    bool IsOpen = Explored->expanded() < States;
    if (States == 0) {
      begin();
    } else if ((IsOpen || Explored->hasOutdated()) &&
               (Done >= NextCheck || (Most.States && States >= Most.States))) {
      NextCheck = Done + WorkPerWatch;
      isWithinLimits();
    } else if (IsOpen && States < NextRevision) {
      expand(static_cast<StateId>(Explored->expanded()));
    } else if (!IsCatchingUp && revise()) {
      continue;
    } else if (std::optional<StateId> Outdated = Explored->takeOutdated()) {
      IsCatchingUp = true;
      expand(*Outdated);
    } else if (!std::exchange(IsCatchingUp, false)) {
      NextRevision = std::max(NextRevision, 8 * States);
      if (!IsOpen)
        finish("");
    }
  }
  Spent += Subject.Step.work();
  Seen.add(Subject.Seen);
  Rules->leave();
  return Over;
}

} // namespace fencepost::states
