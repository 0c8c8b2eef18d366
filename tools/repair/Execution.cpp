// Decides whether a failing execution is still possible with other orders, by
// the axioms of its memory model.

#include "repair/Execution.h"

#include <algorithm>
#include <bit>

namespace fencepost::repair {
namespace {

using Event = Execution::Event;

constexpr size_t MostAccesses = 1000;

bool reads(const Event &E) {
  return E.Kind == StepKind::Load || E.Kind == StepKind::Update;
}
bool writes(const Event &E) {
  return E.Kind == StepKind::Store || E.Kind == StepKind::Update;
}
bool isFence(const Event &E) { return E.Kind == StepKind::Fence; }
bool sameCell(const Event &A, const Event &B) {
  return A.Cell != Address::Null && A.Cell == B.Cell;
}

/// A relation on events, as the set of predecessors of each.
class Relation {
public:
  explicit Relation(size_t Size)
      : Size(Size), Words((Size + 63) / 64), Bits(Size * Words) {}

  bool has(size_t From, size_t To) const {
    return (Bits[(To * Words) + (From / 64)] >> (From % 64) & 1) != 0;
  }
  void add(size_t From, size_t To) {
    Bits[(To * Words) + (From / 64)] |= uint64_t{1} << (From % 64);
  }
  /// Gives To the predecessors that Of has in Other.
  void inherit(size_t To, const Relation &Other, size_t Of) {
    for (size_t Word = 0; Word < Words; ++Word)
      Bits[(To * Words) + Word] |= Other.Bits[(Of * Words) + Word];
  }
  /// This relation, followed by Next.
  Relation then(const Relation &Next) const {
    Relation Both(Size);
    for (size_t To = 0; To < Size; ++To)
      for (size_t Word = 0; Word < Words; ++Word)
        for (uint64_t Left = Next.Bits[(To * Words) + Word]; Left != 0;
             Left &= Left - 1)
          Both.inherit(To, *this, (Word * 64) + std::countr_zero(Left));
    return Both;
  }
  Relation &operator|=(const Relation &Other) {
    for (size_t To = 0; To < Size; ++To)
      inherit(To, Other, To);
    return *this;
  }
  bool isAcyclic() const {
    Relation Closure = *this;
    for (size_t Via = 0; Via < Size; ++Via) {
      if (Closure.has(Via, Via))
        return false;
      for (size_t To = Via + 1; To < Size; ++To)
        if (Closure.has(Via, To))
          Closure.inherit(To, Closure, Via);
    }
    return true;
  }

  template <typename Predicate>
  static Relation where(size_t Size, Predicate Holds) {
    Relation Pairs(Size);
    for (size_t To = 0; To < Size; ++To)
      for (size_t From = 0; From < Size; ++From)
        if (Holds(From, To))
          Pairs.add(From, To);
    return Pairs;
  }

private:
  size_t Size;
  size_t Words;
  std::vector<uint64_t> Bits;
};

/// Extended coherence: reads-from, coherence and from-reads, closed.
Relation coherenceOf(const std::vector<Event> &Events) {
  return Relation::where(Events.size(), [&](size_t A, size_t B) {
    return sameCell(Events[A], Events[B]) && Events[A].Rank < Events[B].Rank;
  });
}

Relation happensBefore(const std::vector<Event> &Events) {
  struct Thread {
    int Last = Step::None;
    int ReleaseFence = Step::None;
    std::vector<int> Seen; ///< The writes that a fence would acquire.
  };
  std::map<unsigned, Thread> Threads;
  Relation Before(Events.size());
  Relation Released(Events.size()); // What acquiring each write brings.
  for (int Index = 0; Index < std::ssize(Events); ++Index) {
    const Event &E = Events[Index];
    Thread &Own = Threads[E.Thread];
    auto Follow = [&](Relation &Into, int Earlier) {
      if (Earlier == Step::None)
        return;
      Into.add(Earlier, Index);
      Into.inherit(Index, Before, Earlier);
    };
    Follow(Before, Own.Last);
    Follow(Before, E.After);
    Own.Last = Index;
    if (E.Ordering == Order::Plain)
      continue;
    if (reads(E) && E.Source != Step::None) {
      Own.Seen.push_back(E.Source);
      if (acquires(E.Ordering))
        Before.inherit(Index, Released, E.Source);
      if (writes(E))
        Released.inherit(Index, Released, E.Source);
    }
    if (isFence(E) && acquires(E.Ordering)) {
      for (int Write : Own.Seen)
        Before.inherit(Index, Released, Write);
      Own.Seen.clear();
    }
    if (isFence(E) && releases(E.Ordering))
      Own.ReleaseFence = Index;
    if (writes(E))
      Follow(Released, releases(E.Ordering) ? Index : Own.ReleaseFence);
  }
  return Before;
}

/// RC11's SC axiom (Lahav et al., PLDI 2017, definition 1).
bool hasSeqCstOrder(const std::vector<Event> &Events, const Relation &Before,
                    const Relation &Coherence) {
  auto IsSeqCst = [&](size_t E) { return Events[E].Ordering == Order::SeqCst; };
  auto IsFull = [&](size_t E) { return IsSeqCst(E) && isFence(Events[E]); };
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
    return InProgram(A, B) || (Coherence.has(A, B) && writes(Events[B])) ||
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

bool failsUnderRc11(const std::vector<Event> &Events) {
  Relation Before = happensBefore(Events);
  Relation Coherence = coherenceOf(Events);
  for (size_t B = 0; B < Events.size(); ++B)
    for (size_t A = 0; A < B; ++A)
      if (Before.has(A, B) &&
          (Coherence.has(B, A) || (Events[A].Unordered && Events[B].Unordered)))
        return false;
  return hasSeqCstOrder(Events, Before, Coherence);
}

/// Whether the later of the two unordered events is sure to see the earlier.
/// Only under pso can a store of the first thread overtake that event.
bool handsOver(const std::vector<Event> &Events, Model MemoryModel) {
  auto First = std::ranges::find_if(Events, &Event::Unordered);
  if (First == Events.end())
    return false;
  std::set<unsigned> Informed;
  std::vector<bool> Carries(Events.size());
  for (auto E = First + 1; E != Events.end(); ++E) {
    bool IsOwn = E->Thread == First->Thread;
    for (int Link : {E->Source, E->After})
      if (!IsOwn && Link != Step::None && Carries[Link])
        Informed.insert(E->Thread);
    if (IsOwn && (MemoryModel != Model::PSO || E->Drains ||
                  (isFence(*E) && releases(E->Ordering))))
      Informed.insert(E->Thread);
    if (E->Unordered)
      return Informed.contains(E->Thread);
    Carries[E - Events.begin()] =
        Informed.contains(E->Thread) || (IsOwn && releases(E->Ordering));
  }
  return false;
}

/// Looks for one order in which all events take effect in memory.
bool failsOnHardware(const std::vector<Event> &Events, Model MemoryModel) {
  if (handsOver(Events, MemoryModel))
    return false;
  auto IsBuffered = [&](const Event &E) {
    return MemoryModel != Model::SC && !E.Drains &&
           (E.Kind == StepKind::Store || (isFence(E) && releases(E.Ordering)));
  };
  auto KeepsOrder = [&](const Event &A, const Event &B) {
    if (!IsBuffered(A) || B.Drains)
      return true;
    return IsBuffered(B) &&
           (MemoryModel == Model::TSO || isFence(A) || releases(B.Ordering));
  };
  return Relation::where(Events.size(),
                         [&](size_t From, size_t To) {
                           const Event &A = Events[From];
                           const Event &B = Events[To];
                           if (From < To && A.Thread == B.Thread &&
                               KeepsOrder(A, B))
                             return true;
                           if (B.After == static_cast<int>(From))
                             return true;
                           if (!sameCell(A, B))
                             return false;
                           if (writes(B))
                             return A.Rank < B.Rank;
                           return B.Source == static_cast<int>(From) &&
                                  A.Thread != B.Thread;
                         })
      .isAcyclic();
}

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
          Violation.MemoryModel == Model::RC11 && Failing.Culprits.size() == 2);
}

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

} // namespace

std::optional<Execution> Execution::from(const Result &Violation) {
  const Trace &Failing = Violation.Failing;
  if (Failing.CycleStart != Step::None || mixesSizes(Failing))
    return std::nullopt;
  Execution Made;
  Made.MemoryModel = Violation.MemoryModel;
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
    if (!Unordered && !ordersOthers(S))
      continue;
    if (!Last.contains(S.Thread) && Creation.contains(S.Thread))
      Made.Events.push_back({.Kind = StepKind::Create,
                             .Thread = S.Thread,
                             .After = Creation[S.Thread]});
    int Self = static_cast<int>(Made.Events.size());
    Event E{.Kind = S.Kind,
            .Thread = S.Thread,
            .Ordering = S.Ordering,
            .SiteIndex = S.SiteIndex,
            .FailedExchange = S.FailedExchange,
            .Drains = S.Drains,
            .Unordered = Unordered};
    if (isAccess(S) && S.Scheduled) {
      if (++Accesses > MostAccesses)
        return std::nullopt;
      E.Cell = S.Cell;
      if (reads(E) && S.Source != Step::None)
        E.Source = EventOf[S.Source];
      if (writes(E))
        E.Rank = 2 * (uint64_t{S.Coherence} + 1);
      else
        E.Rank = (E.Source == Step::None ? 0 : Made.Events[E.Source].Rank) + 1;
    } else if (S.Kind == StepKind::Create) {
      Creation[S.OtherThread] = Self;
    } else if (S.Kind == StepKind::Join && Last.contains(S.OtherThread)) {
      E.After = Last[S.OtherThread];
    } else if (S.Kind == StepKind::AtomicBegin ||
               S.Kind == StepKind::AtomicEnd) {
      E = {.Kind = StepKind::Fence,
           .Thread = S.Thread,
           .Ordering = Order::SeqCst,
           .After = LastBlock,
           .Drains = S.Drains};
      LastBlock = Self;
    }
    EventOf[Index] = Last[S.Thread] = Self;
    Made.Events.push_back(E);
  }
  return Made;
}

bool Execution::survives(const Overrides &Orders) const {
  // Most events are fences that are off, or that follow another. Leaving those
  // out keeps the relations small.
  std::vector<Event> Kept;
  std::vector<int> KeptAs(Events.size(), Step::None);
  std::map<unsigned, int> LastFence;
  for (size_t Index = 0; Index < Events.size(); ++Index) {
    Event E = Events[Index];
    if (auto Found = Orders.find(E.SiteIndex); Found != Orders.end()) {
      E.Ordering =
          E.FailedExchange ? Found->second.Failure : Found->second.Ordering;
      // No search has run this order, so none has said whether it drains.
      if (E.Kind == StepKind::Store || isFence(E))
        E.Drains = E.Ordering == Order::SeqCst;
    }
    if (isFence(E) && E.After == Step::None) {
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
    if (isFence(E))
      LastFence[E.Thread] = KeptAs[Index];
    else
      LastFence.erase(E.Thread);
    Kept.push_back(E);
  }
  return MemoryModel == Model::RC11 ? failsUnderRc11(Kept)
                                    : failsOnHardware(Kept, MemoryModel);
}

} // namespace fencepost::repair
