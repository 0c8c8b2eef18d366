// The repaired C11 model (Lahav, Vafeiadis, Kang, Hur and Dreyer, PLDI 2017),
// with the release sequences of C++20. A step orders just what its memory order
// says.

#include "model/Definitions.h"
#include "model/Event.h"
#include "model/Relation.h"

#include <map>

namespace fencepost::model {
namespace {

constexpr std::array Rc11Includes{Model::PSO};

Guarantees guaranteesUnderRc11(Action A) {
  return {.Releases = releases(A.Ordering), .Acquires = acquires(A.Ordering)};
}

/// The paper's eco: reads-from, coherence and from-read, closed transitively.
Relation coherenceOf(const EventList &Events) {
  return Relation::where(Events.size(), [&](size_t A, size_t B) {
    return sameCell(Events[A], Events[B]) && Events[A].Rank < Events[B].Rank;
  });
}

/// The paper's hb: program order, Event::After and synchronises-with, closed
/// transitively.
Relation happensBefore(const EventList &Events) {
  struct Thread {
    int Last = Event::None;
    int ReleaseFence = Event::None;
    std::vector<int> Seen; ///< The writes read since its last acquire fence.
  };
  std::map<unsigned, Thread> Threads;
  Relation Before(Events.size());
  // For each write, the events that happen before a read which acquires it.
  Relation ReleaseViews(Events.size());
  for (int Index = 0; Index < std::ssize(Events); ++Index) {
    const Event &E = Events[Index];
    Thread &Own = Threads[E.Thread];
    auto Follow = [&](Relation &Into, int Earlier) {
      if (Earlier == Event::None)
        return;
      Into.add(Earlier, Index);
      Into.inherit(Index, Before, Earlier);
    };
    Follow(Before, Own.Last);
    Follow(Before, E.After);
    Own.Last = Index;
    if (E.Ordering == Order::Plain)
      continue;
    if (E.reads() && E.Source != Event::None) {
      Own.Seen.push_back(E.Source);
      if (acquires(E.Ordering))
        Before.inherit(Index, ReleaseViews, E.Source);
      if (E.writes())
        ReleaseViews.inherit(Index, ReleaseViews, E.Source);
    }
    if (E.isFence() && acquires(E.Ordering)) {
      for (int Write : Own.Seen)
        Before.inherit(Index, ReleaseViews, Write);
      Own.Seen.clear();
    }
    if (E.isFence() && releases(E.Ordering))
      Own.ReleaseFence = Index;
    if (E.writes())
      Follow(ReleaseViews, releases(E.Ordering) ? Index : Own.ReleaseFence);
  }
  return Before;
}

/// RC11's SC axiom (Lahav et al., PLDI 2017, definition 1): psc is acyclic.
/// Base is the paper's scb, and Total its psc.
bool hasSeqCstOrder(const EventList &Events, const Relation &Before,
                    const Relation &Coherence) {
  auto IsSeqCst = [&](size_t E) { return Events[E].Ordering == Order::SeqCst; };
  auto IsFull = [&](size_t E) { return IsSeqCst(E) && Events[E].isFence(); };
  auto InProgram = [&](size_t A, size_t B) {
    return A < B && Events[A].Thread == Events[B].Thread;
  };
  auto Where = [&](auto Holds) {
    return Relation::where(Events.size(), Holds);
  };

  Relation Elsewhere = Where([&](size_t A, size_t B) {
    return InProgram(A, B) && !sameCell(Events[A], Events[B]);
  });
  Relation Base = Where([&](size_t A, size_t B) {
    return InProgram(A, B) || (Coherence.has(A, B) && Events[B].writes()) ||
           (Before.has(A, B) && sameCell(Events[A], Events[B]));
  });
  Base |= Elsewhere.then(Before).then(Elsewhere);

  Relation FromFence =
      Where([&](size_t A, size_t B) { return IsFull(A) && Before.has(A, B); });
  Relation ToFence =
      Where([&](size_t A, size_t B) { return IsFull(B) && Before.has(A, B); });
  Relation Total = FromFence.then(Coherence).then(ToFence);
  Relation Self =
      Where([&](size_t A, size_t B) { return A == B && IsSeqCst(A); });
  FromFence |= Self;
  ToFence |= Self;
  Total |= FromFence.then(Base).then(ToFence);
  return Total.isAcyclic();
}

/// RC11's coherence and SC axioms. The order of the list rules out a cycle in
/// program order and reads-from. That updates are atomic is taken on trust.
bool allowedByRc11(const EventList &Events) {
  Relation Before = happensBefore(Events);
  Relation Coherence = coherenceOf(Events);
  for (size_t B = 0; B < Events.size(); ++B)
    for (size_t A = 0; A < B; ++A)
      if (Before.has(A, B) &&
          (Coherence.has(B, A) || (Events[A].Unordered && Events[B].Unordered)))
        return false;
  return hasSeqCstOrder(Events, Before, Coherence);
}

} // namespace

constinit const ModelDefinition Rc11{
    .Name = "rc11",
    .Includes = Rc11Includes,
    .IsMachine = false,
    .HasStoreBuffers = false,
    .Heeds = [](Order O) { return O > Order::Relaxed; },
    .GuaranteesOf = guaranteesUnderRc11,
    .Allows = allowedByRc11};

} // namespace fencepost::model
