// Translates a failing trace into events, and asks its memory model whether
// they are still possible with other orders.

#include "repair/Counterexample.h"

#include "model/OutOfOrder.h"

#include <algorithm>

namespace fencepost::repair {
namespace {

using model::Event;

static_assert(Event::None == Step::None);

/// The axioms take cubic time in the number of events.
constexpr size_t MostAccesses = 1000;

bool isAccess(const Step &S) {
  return S.Kind == StepKind::Load || S.Kind == StepKind::Store ||
         S.Kind == StepKind::Update;
}

bool mixesSizes(const Trace &Failing) {
  std::set<std::pair<Address, size_t>> Cells;
  for (const Step &S : Failing.Steps)
    if (isAccess(S) && S.Scheduled)
      Cells.emplace(S.Cell, S.Size);
  return std::ranges::adjacent_find(Cells, [](auto Low, auto High) {
           return Low.first + Low.second > High.first;
         }) != Cells.end();
}

/// Whether ordering the culprits would put an end to the failure.
bool lacksOrder(const Result &Violation) {
  const Trace &Failing = Violation.Failing;
  if (Violation.Kind == FailureKind::MutualExclusion)
    return std::ranges::any_of(Failing.Culprits, [&](int Index) {
      return Failing.Steps[Index].Kind == StepKind::Leave;
    });
  return Violation.Kind == FailureKind::DataRace ||
         (Violation.Kind == FailureKind::MemoryError &&
          (racesAreErrors(Violation.MemoryModel) ||
           runsOutOfOrder(Violation.MemoryModel)) &&
          Failing.Culprits.size() == 2);
}

/// Whether a step can take part in ordering the steps of other threads.
bool ordersOthers(const Step &S) {
  switch (S.Kind) {
  case StepKind::Fence:
  case StepKind::Create:
  case StepKind::Join:
  case StepKind::Finish:
  case StepKind::AtomicBegin:
  case StepKind::AtomicEnd:
    return true;
  default:
    return isAccess(S) && S.Scheduled;
  }
}

/// A machine that runs steps out of order holds back writes and reads for
/// different reasons. A leave stands for the section's writes, and an entry for
/// its reads.
Action asAccess(const Step &Culprit) {
  if (isAccess(Culprit))
    return actionOf(Culprit);
  return {Culprit.Kind == StepKind::Enter ? Action::Load : Action::Store};
}

/// Most events are fences that are switched off, or that directly follow
/// another fence. Dropping the former and merging the latter keeps the
/// relations small. Sources must come before their reads, and no event may have
/// Needs.
model::EventList withFewerFences(const model::EventList &Events) {
  model::EventList Kept;
  std::vector<int> KeptAs(Events.size(), Step::None);
  std::map<unsigned, int> LastFence;
  for (size_t Index = 0; Index < Events.size(); ++Index) {
    Event E = Events[Index];
    if (E.isFence() && E.After == Step::None) {
      if (E.Ordering == Order::Relaxed)
        continue;
      if (auto Found = LastFence.find(E.Thread); Found != LastFence.end()) {
        Event &Earlier = Kept[Found->second];
        Earlier.Ordering = join(Earlier.Ordering, E.Ordering);
        Earlier.Drains |= E.Drains;
        KeptAs[Index] = Found->second;
        continue;
      }
    }
    for (int *Link : {&E.Source, &E.After})
      if (*Link != Step::None)
        *Link = KeptAs[*Link];
    KeptAs[Index] = static_cast<int>(Kept.size());
    if (E.isFence())
      LastFence[E.Thread] = KeptAs[Index];
    else
      LastFence.erase(E.Thread);
    Kept.push_back(E);
  }
  return Kept;
}

} // namespace

std::optional<Counterexample> Counterexample::from(const Result &Violation) {
  const Trace &Failing = Violation.Failing;
  if (Failing.CycleStart != Step::None || mixesSizes(Failing))
    return std::nullopt;
  Counterexample Made;
  Made.MemoryModel = Violation.MemoryModel;
  const bool OutOfOrder = runsOutOfOrder(Violation.MemoryModel);
  bool LacksOrder = lacksOrder(Violation);
  std::vector<int> EventOf(Failing.Steps.size(), Step::None);
  std::map<unsigned, int> Creation;
  std::map<unsigned, int> Last;
  int LastBlock = Step::None;
  size_t Accesses = 0;
  for (int Index = 0; Index < std::ssize(Failing.Steps); ++Index) {
    const Step &S = Failing.Steps[Index];
    bool Unordered =
        LacksOrder && std::ranges::count(Failing.Culprits, Index) != 0;
    if (!Unordered && !ordersOthers(S) && S.Needs.empty())
      continue;
    if (!Last.contains(S.Thread) && Creation.contains(S.Thread)) {
      Event &Start = Made.Events.emplace_back();
      Start.Thread = S.Thread;
      Start.After = Creation[S.Thread];
      Made.Origins.emplace_back();
    }
    int Self = static_cast<int>(Made.Events.size());
    Event E{actionOf(S), S.Thread};
    if (OutOfOrder && Unordered)
      E = {asAccess(S), S.Thread};
    else if (!Unordered && !ordersOthers(S)) // It is there for its Needs.
      E = {{Action::Fence, Order::Relaxed}, S.Thread};
    E.Unordered = Unordered;
    for (Dependency Each : S.Needs) {
      Each.On = EventOf[Each.On];
      if (Each.On != Step::None)
        E.Needs.push_back(Each);
    }
    Origin From;
    if (Unordered || ordersOthers(S))
      From = {S.SiteIndex, S.FailedExchange};
    if (isAccess(S) && S.Scheduled) {
      if (++Accesses > MostAccesses)
        return std::nullopt;
      E.Cell = S.Cell;
      if (E.writes())
        placeInCoherence(E, S.Coherence, Made.Events);
    } else if (S.Kind == StepKind::Create) {
      Creation[S.OtherThread] = Self;
    } else if (S.Kind == StepKind::Join && Last.contains(S.OtherThread)) {
      E.After = Last[S.OtherThread];
    } else if (S.Kind == StepKind::AtomicBegin ||
               S.Kind == StepKind::AtomicEnd) {
      // The ends of atomic blocks are full fences, in one order for all
      // threads.
      if (!OutOfOrder)
        E = {{Action::Fence, Order::SeqCst, S.Drains}, S.Thread};
      E.After = LastBlock;
      From = {};
      LastBlock = Self;
    }
    EventOf[Index] = Last[S.Thread] = Self;
    Made.Events.push_back(E);
    Made.Origins.push_back(From);
  }
  // With load buffering, a read's source may come later in the trace.
  for (size_t Index = 0; Index < EventOf.size(); ++Index) {
    const Step &S = Failing.Steps[Index];
    if (!isAccess(S) || S.Kind == StepKind::Store || !S.Scheduled)
      continue;
    Event &Read = Made.Events[EventOf[Index]];
    if (S.Source != Step::None)
      Read.Source = EventOf[S.Source];
    placeInCoherence(Read, S.Coherence, Made.Events);
  }
  return Made;
}

model::EventList Counterexample::eventsWith(const Overrides &Orders) const {
  model::EventList Changed = Events;
  for (size_t Index = 0; Index < Events.size(); ++Index) {
    const Origin &From = Origins[Index];
    auto Found = Orders.find(From.SiteIndex);
    if (Found == Orders.end())
      continue;
    Event &E = Changed[Index];
    E.Ordering = Found->second.Ordering;
    if (From.FailedExchange || E.Computes == Variety::CompareExchange)
      E.OtherOrdering = Found->second.Failure;
    if (From.FailedExchange)
      std::swap(E.Ordering, E.OtherOrdering);
    // The trace says whether the step drained the buffer with its old order
    // only.
    if (E.Kind == Action::Store || E.isFence())
      E.Drains = drainsAsStoreOrFence(E.Ordering);
    if (E.isFence())
      E.Trusted = model::promiseOf(E.Ordering);
  }
  return Changed;
}

bool Counterexample::survives(const Overrides &Orders) const {
  const model::EventList Changed = eventsWith(Orders);
  return definitionOf(MemoryModel)
      .Allows(runsOutOfOrder(MemoryModel) ? Changed : withFewerFences(Changed));
}

bool Counterexample::isRemovedByLuck(const Overrides &Orders) const {
  if (!runsOutOfOrder(MemoryModel) || !survives(Orders))
    return false;
  model::EventList Changed = eventsWith(Orders);
  for (Event &E : Changed)
    E.Trusted = FullBarrier;
  return !definitionOf(MemoryModel).Allows(Changed);
}

} // namespace fencepost::repair
