// A run is fair if every thread that can always run keeps running, every
// buffered store is flushed, and spurious events stop. A strongly connected
// component holds such a run if and only if the run that takes all of its edges
// again and again is fair.
//
// A livelock must be fair in two more ways, since a library decides them and
// the program cannot: a thread that can run again and again does, and a try or
// a timed wait does not give up for ever where other threads could let it
// succeed.

#include "states/Liveness.h"

#include "states/Components.h"
#include "states/Staleness.h"

#include <bitset>
#include <deque>
#include <functional>
#include <utility>

namespace fencepost::states {
namespace {

using SlotSet = std::bitset<MaxThreads + 1>;

/// A strongly connected component, with the edges that the property may follow.
/// Says whether it is fair, and finds a cycle that shows it.
class Component {
public:
  /// Edges with a flag of Excluded are not followed. Those with a flag of
  /// Optional need never be taken.
  Component(Space &In, const Components &Parts,
            std::span<const StateId> Members, uint8_t Excluded,
            uint8_t Optional)
      : In(In), Parts(Parts), Members(Members), Excluded(Excluded),
        Optional(Optional), Entry(*std::ranges::min_element(Members)) {}

  StateId entry() const { return Entry; }
  bool isFair();
  /// These two are known once it has been found fair.
  bool changesValue() const { return Flags & ChangesValue; }
  bool hasExit() const { return Exits; }
  /// Whether a thread can run in this member, but never does in the component.
  bool neglectsThreadAt(StateId) const;

  /// A fair cycle from the entry, with an edge of each flag in Wanted if any.
  /// With Everyone, each thread that runs in the component runs in the cycle.
  Path cycle(uint8_t Wanted, bool Everyone);

private:
  using EdgeTest = std::function<bool(StateId, size_t)>;

  bool isInside(const Edge &E) const {
    return !(E.Flags & Excluded) && In.isExpanded(E.To) &&
           Parts.componentOf(E.To) == Parts.componentOf(Entry);
  }
  /// The threads that fairness would force to move, were this the only state.
  SlotSet obliged(StateId) const;
  /// For each store that is buffered at the entry, a test for its flush.
  std::vector<EdgeTest> flushesOwed();
  /// Extends a path by a shortest way to an edge that passes the test, and
  /// through it. Does nothing if there is none.
  bool walk(StateId &At, Path &Moves, const EdgeTest &) const;

  Space &In;
  const Components &Parts;
  std::span<const StateId> Members;
  uint8_t Excluded, Optional;
  StateId Entry;
  SlotSet Moving;
  uint8_t Flags = 0;
  bool Exits = false;
};

SlotSet Component::obliged(StateId Id) const {
  SlotSet Slots;
  if (In.flagsOf(Id) & Reduced)
    return Slots.set();
  // A thread whose buffer is full could run, but only its flushes are listed.
  uint8_t Idle =
      Stale | (In.flagsOf(Id) & BufferFull ? Optional : Flushes | Optional);
  for (const Edge &E : In.edgesOf(Id))
    if (!(E.Flags & Idle))
      Slots.set(E.Slot);
  return Slots;
}

std::vector<Component::EdgeTest> Component::flushesOwed() {
  std::vector<EdgeTest> Tests;
  State AtEntry = In.stateOf(Entry);
  for (unsigned Slot = 1; Slot < In.Rules.width(); ++Slot) {
    for (const BufferedStore &Store : In.Rules.buffer(AtEntry, Slot)) {
      if (Store.Plain)
        continue;
      Tests.emplace_back(
          [this, Slot, Cell = Store.Cell](StateId From, size_t I) {
            const Edge &E = In.edgesOf(From)[I];
            if (E.Slot != Slot || !(E.Flags & Flushes))
              return false;
            State S = In.stateOf(From);
            std::vector<Move> Moves;
            In.Rules.listMoves(S, Moves);
            return In.Rules.buffer(S, Slot)[Moves[I].Flush].Cell == Cell;
          });
    }
  }
  return Tests;
}

bool Component::isFair() {
  SlotSet Always;
  Always.set();
  uint8_t Everywhere = 0xff;
  bool HasEdge = false;
  for (StateId Id : Members) {
    Always &= obliged(Id);
    Everywhere &= In.flagsOf(Id);
    for (const Edge &E : In.edgesOf(Id)) {
      if (!isInside(E)) {
        Exits |= !(E.Flags & (Spurious | Stale));
        continue;
      }
      HasEdge = true;
      Flags |= E.Flags;
      if (!(E.Flags & Flushes))
        Moving.set(E.Slot);
    }
  }
  // A thread that spins inside an atomic block keeps all others out.
  if (Everywhere & Reduced)
    return HasEdge;
  if ((Always & ~Moving).any())
    return false;
  return std::ranges::all_of(flushesOwed(), [this](const EdgeTest &Flushed) {
    StateId At = Entry;
    Path Unused;
    return walk(At, Unused, Flushed);
  });
}

bool Component::neglectsThreadAt(StateId Id) const {
  return std::ranges::any_of(In.edgesOf(Id), [this](const Edge &E) {
    return !(E.Flags & (Flushes | Stale | Optional)) && !Moving[E.Slot];
  });
}

bool Component::walk(StateId &At, Path &Moves, const EdgeTest &Passes) const {
  std::unordered_map<StateId, std::pair<StateId, uint32_t>> Via{{At, {}}};
  for (std::deque<StateId> Queue{At}; !Queue.empty(); Queue.pop_front()) {
    StateId From = Queue.front();
    std::span<const Edge> Out = In.edgesOf(From);
    for (uint32_t I = 0; I < Out.size(); ++I) {
      StateId To = Out[I].To;
      if (!isInside(Out[I]))
        continue;
      if (Passes(From, I)) {
        Path Backwards{I};
        for (; From != At; From = Via[From].first)
          Backwards.push_back(Via[From].second);
        Moves.insert(Moves.end(), Backwards.rbegin(), Backwards.rend());
        At = To;
        return true;
      }
      if (Via.try_emplace(To, From, I).second)
        Queue.push_back(To);
    }
  }
  return false;
}

Path Component::cycle(uint8_t Wanted, bool Everyone) {
  std::vector<EdgeTest> Duties = flushesOwed();
  Duties.emplace_back([this, Wanted](StateId From, size_t I) {
    return In.edgesOf(From)[I].Flags & Wanted;
  });
  SlotSet AtEntry = obliged(Entry);
  for (unsigned Slot = 1; Slot < In.Rules.width(); ++Slot) {
    if (!(Everyone ? Moving : AtEntry)[Slot])
      continue;
    Duties.emplace_back([this, Slot, Everyone](StateId From, size_t I) {
      const Edge &E = In.edgesOf(From)[I];
      return (E.Slot == Slot && !(E.Flags & Flushes)) ||
             (!Everyone && !obliged(E.To)[Slot]);
    });
  }

  Path Moves;
  StateId At = Entry;
  for (const EdgeTest &Duty : Duties) {
    bool Done = false;
    StateId From = Entry;
    for (uint32_t I : Moves) {
      Done |= Duty(From, I);
      From = In.edgesOf(From)[I].To;
    }
    if (!Done)
      walk(At, Moves, Duty);
  }
  if (At != Entry)
    walk(At, Moves, [this](StateId From, size_t I) {
      return In.edgesOf(From)[I].To == Entry;
    });
  return Moves;
}

/// After exit, or once the execution is dropped, there is no run to speak of.
bool isLive(const Space &In, StateId Id) {
  return !(In.flagsOf(Id) & (Exited | Dropped));
}

/// The live states in which a thread's phase lies in a range.
std::vector<bool> statesWith(const Space &In, unsigned Slot, Phase First,
                             Phase Last) {
  std::vector<bool> Kept(In.expanded());
  State S;
  for (uint32_t Id = 0; Id < In.expanded(); ++Id) {
    In.States.get(StateId{Id}, S, In.Rules.width());
    Phase Stage = In.Rules.local(S, Slot).Stage;
    Kept[Id] = isLive(In, StateId{Id}) && Stage >= First && Stage <= Last;
  }
  return Kept;
}

/// The worst kind of failure so far, and of those the nearest to the start.
class Best {
public:
  bool isBeatenBy(Counterexample::Shape Is, StateId Its) const {
    return !Found || std::pair(Is, Its) < std::pair(Found->Is, Entry);
  }
  void offer(Counterexample::Shape Is, Component &T, uint8_t Wanted,
             ThreadId Starving = ThreadId::Main) {
    if (!isBeatenBy(Is, T.entry()))
      return;
    Found = {Is, {}, T.cycle(Wanted, Is == Counterexample::Livelock), Starving};
    Entry = T.entry();
  }
  std::optional<Counterexample> take(const Space &In) {
    if (Found)
      Found->WayIn = In.pathTo(Entry);
    return Found;
  }

private:
  std::optional<Counterexample> Found;
  StateId Entry = StateId::None;
};

constexpr uint8_t NoStandstill = Spurious | Enters | Rests;

/// Flags each edge of a thread's that is Impatient.
void markImpatience(Space &In, unsigned Slot) {
  auto IsOwn = [Slot](const Edge &E) {
    return E.Slot == Slot && !(E.Flags & Flushes);
  };
  // Whether the thread's operation succeeds here, or after others' moves alone.
  std::vector<bool> CanSucceed(In.States.size());
  Components Parts(In);
  Parts.forEach([&](StateId Id) { return isLive(In, Id); },
                [&](const Edge &E) {
                  return !IsOwn(E) && !(E.Flags & (Spurious | Stale));
                },
                [&](std::span<const StateId> Members) {
                  bool Can = false;
                  for (StateId Id : Members)
                    for (const Edge &E : In.edgesOf(Id))
                      Can |= !(E.Flags & (Spurious | Stale)) &&
                             (IsOwn(E) ? !(E.Flags & GivesUp)
                                       : CanSucceed[raw(E.To)]);
                  for (StateId Id : Members) {
                    CanSucceed[raw(Id)] = Can;
                    for (Edge &E : In.edgesOf(Id))
                      if (Can && IsOwn(E) && (E.Flags & GivesUp))
                        E.Flags |= Impatient;
                  }
                });
}

/// Calls Visit for each component among the states that are Kept which Accepts
/// and in which no thread is neglected. A state where a neglected thread could
/// run lies on no such cycle, so it goes, and what is left is split again
/// (Emerson and Lei, Science of Computer Programming, 1987).
template <typename A, typename V>
void forEachStronglyFair(Space &In, std::vector<bool> Kept, uint8_t Excluded,
                         A Accepts, V Visit) {
  for (bool Again = true; std::exchange(Again, false);) {
    Components Parts(In);
    Parts.forEach(
        [&](StateId Id) -> bool { return Kept[raw(Id)]; },
        [=](const Edge &E) { return !(E.Flags & Excluded); },
        [&](std::span<const StateId> Members) {
          Component T(In, Parts, Members, Excluded, Spurious);
          auto Neglects = [&T](StateId Id) { return T.neglectsThreadAt(Id); };
          bool IsAccepted = Accepts(T, Members);
          bool Splits = IsAccepted && std::ranges::any_of(Members, Neglects);
          if (IsAccepted && !Splits)
            Visit(T);
          for (StateId Id : Members)
            Kept[raw(Id)] = Splits && !Neglects(Id);
          Again |= Splits;
        });
  }
}

void findStronglyFairLivelock(Space &In, std::vector<bool> Kept, Best &Worst) {
  SlotSet Impatients;
  for (uint32_t Id = 0; Id < In.expanded(); ++Id)
    for (const Edge &E : In.edgesOf(StateId{Id}))
      if (Kept[Id] && (E.Flags & GivesUp))
        Impatients.set(E.Slot);
  for (unsigned Slot = 1; Slot < In.Rules.width(); ++Slot)
    if (Impatients[Slot])
      markImpatience(In, Slot);

  forEachStronglyFair(
      In, std::move(Kept), NoStandstill | Impatient,
      [](Component &T, std::span<const StateId> Members) {
        return Members.size() > 1 && T.isFair() && T.changesValue();
      },
      [&](Component &T) {
        Worst.offer(Counterexample::Livelock, T, ChangesValue);
      });
}

/// While it exists, fair runs among the live states may make Stale moves.
std::optional<FairStaleness> admitStaleness(Space &In, bool WithStale) {
  if (!WithStale)
    return std::nullopt;
  std::vector<bool> Live(In.expanded());
  for (uint32_t Id = 0; Id < In.expanded(); ++Id)
    Live[Id] = isLive(In, StateId{Id});
  return std::optional<FairStaleness>(std::in_place, In, Live, Enters | Rests);
}

/// Calls Visit(component, members) for each in which a weakly fair run can stay
/// without progress.
template <typename F>
void forEachStandstill(Space &In, bool Livelock, F Visit) {
  Components Parts(In);
  Parts.forEach([&](StateId Id) { return isLive(In, Id); },
                [](const Edge &E) { return !(E.Flags & NoStandstill); },
                [&](std::span<const StateId> Members) {
                  // The search itself finds the deadlocks of one state, and a
                  // cycle of one state changes no value.
                  if (Members.size() == 1)
                    return;
                  Component T(In, Parts, Members, NoStandstill, Spurious);
                  if (T.isFair() &&
                      (T.changesValue() ? Livelock : !T.hasExit()))
                    Visit(T, Members);
                });
}

} // namespace

std::optional<Counterexample> findRunWithoutProgress(Space &In, bool Livelock,
                                                     bool WithStale) {
  std::optional<FairStaleness> Admitted = admitStaleness(In, WithStale);
  Best Worst;
  // The components that a fair run may stay in, but can also leave.
  std::vector<bool> Doubtful;
  forEachStandstill(
      In, Livelock, [&](Component &T, std::span<const StateId> Members) {
        if (!T.hasExit())
          return Worst.offer(T.changesValue() ? Counterexample::Livelock
                                              : Counterexample::Deadlock,
                             T, ChangesValue);
        Doubtful.resize(In.expanded());
        for (StateId Id : Members)
          Doubtful[raw(Id)] = true;
      });
  if (!Doubtful.empty())
    findStronglyFairLivelock(In, std::move(Doubtful), Worst);
  return Worst.take(In);
}

bool hasWeaklyFairStandstill(Space &In, bool Livelock, bool WithStale) {
  bool Found = false;
  auto Note = [&Found](Component &, std::span<const StateId>) { Found = true; };
  forEachStandstill(In, Livelock, Note);
  if (std::optional<FairStaleness> Admitted =
          admitStaleness(In, WithStale && !Found))
    forEachStandstill(In, Livelock, Note);
  return Found;
}

bool hasFairRun(Space &In) {
  std::vector<bool> Kept = reachedWithoutStaleness(In);
  for (uint32_t Id = 0; Id < In.expanded(); ++Id)
    Kept[Id] = Kept[Id] && !(In.flagsOf(StateId{Id}) & Dropped);
  bool Found = false;
  forEachStronglyFair(
      In, std::move(Kept), Spurious,
      [&Found](Component &T, std::span<const StateId>) {
        return !Found && T.isFair();
      },
      [&Found](Component &) { Found = true; });
  return Found;
}

std::optional<Counterexample> findStarvation(Space &In, bool WithStale) {
  Best Worst;
  for (unsigned Slot = 1; Slot < In.Rules.width(); ++Slot) {
    std::vector<bool> Trying =
        statesWith(In, Slot, Phase::Trying, Phase::PastDoorway);
    std::optional<FairStaleness> Admitted;
    if (WithStale)
      Admitted.emplace(In, Trying, 0);
    Components Parts(In);
    Parts.forEach(
        [&](StateId Id) -> bool { return Trying[raw(Id)]; },
        [](const Edge &E) { return !(E.Flags & Spurious); },
        [&](std::span<const StateId> Members) {
          Component T(In, Parts, Members, Spurious, Spurious | Rests);
          if (Worst.isBeatenBy(Counterexample::Starvation, T.entry()) &&
              T.isFair())
            Worst.offer(Counterexample::Starvation, T, Enters,
                        In.Rules.threadIn(Slot));
        });
  }
  return Worst.take(In);
}

uint64_t countOvertaking(const Space &In, bool FromDoorway, bool WithStale) {
  std::vector<bool> Real = WithStale ? std::vector<bool>(In.States.size(), true)
                                     : reachedWithoutStaleness(In);
  auto Follows = [WithStale](const Edge &E) {
    return WithStale || !(E.Flags & Stale);
  };
  uint64_t Most = 0;
  for (unsigned Slot = 1; Slot < In.Rules.width(); ++Slot) {
    std::vector<bool> Waiting =
        statesWith(In, Slot, FromDoorway ? Phase::PastDoorway : Phase::Trying,
                   Phase::PastDoorway);
    // The most entries by others from each state on, while this one waits.
    std::vector<uint32_t> Ahead(In.expanded());
    Components Parts(In);
    Parts.forEach(
        [&](StateId Id) -> bool { return Waiting[raw(Id)] && Real[raw(Id)]; },
        Follows,
        [&](std::span<const StateId> Members) {
          uint32_t Count = 0;
          for (StateId Id : Members) {
            for (const Edge &E : In.edgesOf(Id)) {
              if (!Follows(E) || !In.isExpanded(E.To) || !Waiting[raw(E.To)])
                continue;
              bool Passes = E.Flags & Enters;
              if (Parts.componentOf(E.To) != Parts.componentOf(Id))
                Count = std::max(Count, Ahead[raw(E.To)] + Passes);
              else if (Passes)
                Most = Result::Unbounded;
            }
          }
          for (StateId Id : Members)
            Ahead[raw(Id)] = Count;
          Most = std::max<uint64_t>(Most, Count);
        });
  }
  return Most;
}

} // namespace fencepost::states
