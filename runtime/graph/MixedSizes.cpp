// Learns the boundaries within words, and lists the alternatives of an access
// that spans one.

#include "graph/MixedSizes.h"

#include "support/Wide.h"

#include <utility>

namespace fencepost::graph {
namespace {

/// A sample need not be offered every combination of sources.
constexpr size_t MostSampled = 4096;

} // namespace

void MixedSizes::reset(Model M) {
  ++Searches;
  Rules = M;
  AnyBoundary =
      definitionOf(M).IsMachine && X.Subject.Known.hasAny(Fact::Boundary);
}

// Memory holds each cell's newest value. If it holds another, what wrote that
// happens after all of the cell's accesses so far and before this one, or there
// would have been a race.
bool MixedSizes::prepare(ThreadIndex T, Cells::Entry &C) {
  if (!C.Overlapping.empty() && !followsOtherSizes(T, C))
    return false;
  catchUp(C);
  return true;
}

void MixedSizes::catchUp(Cell &C) {
  Value Held = readCell(C.At, C.Size);
  if (C.Newest == EventId::None || G[C.Newest].Val != Held) {
    if (Records.isOn())
      Records.noteInitial(C);
    G.addInitial(C, Held);
  }
}

void MixedSizes::learnBoundaries(const Cell &Within, const Cell &Of) {
  for (Address End : {Of.At, Of.At + Of.Size})
    if (Within.At < End && End < Within.At + Within.Size)
      X.Subject.Known.learn({Fact::Boundary, X.Subject.subjectOf(End), 0});
}

bool MixedSizes::followsOtherSizes(ThreadIndex T, const Cells::Entry &C) {
  const int32_t *Seen = G.happensBefore(G.tip(T));
  for (const Cell *Other : C.Overlapping) {
    EventId Id = Other->Latest;
    while (Id != EventId::None && Graph::holds(Seen, G[Id]))
      Id = G[Id].Earlier;
    if (Id == EventId::None)
      continue;
    if (!definitionOf(Rules).IsMachine) {
      X.stop(Ending::Refused,
             "atomic accesses of different sizes to " +
                 X.Subject.nameOf(std::min(C.At, Other->At), 0) +
                 " have no meaning in C and are not modelled under " +
                 nameOf(Rules) + "; use --model=" + nameOf(ownMachine()),
             T);
    } else {
      learnBoundaries(C, *Other);
      learnBoundaries(*Other, C);
      X.Why = {Ending::Learnt};
    }
    return false;
  }
  return true;
}

std::span<Cells::Entry *const> MixedSizes::cellsOfParts(const Operation &Op) {
  Cells::Entry &Whole = X.Places.find(Op.Cell, Op.Size);
  if (std::exchange(Whole.PartsAsOf, Searches) == Searches)
    return Whole.Parts;

  Whole.Parts.clear();
  Address Start = Op.Cell, End = Op.Cell + Op.Size;
  // No Value stands for more than eight bytes but less than sixteen.
  auto AddUpTo = [&](Address Next) {
    while (Start < Next) {
      size_t Size = std::min<size_t>(Next - Start, 8);
      Whole.Parts.push_back(&X.Places.find(Start, Size));
      Start = Start + Size;
    }
  };
  for (Address A = Start + 1; A < End; A = A + 1)
    if (X.Subject.Known.has({Fact::Boundary, X.Subject.subjectOf(A), 0}))
      AddUpTo(A);
  if (!Whole.Parts.empty())
    AddUpTo(End);
  return Whole.Parts;
}

EventId MixedSizes::addParts(ThreadIndex T, Interner::Words Sources,
                             const Effect &Does) {
  const Operation &Op = X.next(T);
  ValueBytes Written = bytesOfValue(Does.New, Op.Size);
  auto Share = [&](EventId Source) {
    const Cell &C = *G[Source].Where;
    return loadBytes(addressOf(&Written[C.At - Op.Cell]), C.Size);
  };
  auto First = static_cast<EventId>(Sources.front());
  Event &E = X.draft(T, {.Source = First, .Does = Does});
  E.Val = Share(First);
  E.Split = true;
  EventId Id = X.addDraft();
  for (uint64_t Source : Sources.subspan(1))
    X.Rules->synchronise(G.addPart(static_cast<EventId>(Source),
                                   Share(static_cast<EventId>(Source))));
  return Id;
}

Alternative MixedSizes::combine(Interner::Words Sources) {
  return {.Source = static_cast<EventId>(Sources.front()),
          .Sources = X.SourceLists.intern(Sources)};
}

Alternative MixedSizes::onNewest(ThreadIndex T) {
  std::vector<uint64_t> Sources;
  for (Cells::Entry *C : cellsOfParts(X.next(T))) {
    if (!prepare(T, *C))
      return {};
    Sources.push_back(raw(C->Newest));
  }
  Alternative A = combine(Sources);
  A.Does = X.effectOf(T, A);
  return A;
}

/// Walks through the combinations of sources, the newest first.
class MixedSizes::Combiner {
public:
  Combiner(MixedSizes &Sizes, ThreadIndex T, ReservedStack<Alternative> &Out)
      : Sizes(Sizes), X(Sizes.X), G(X.G), T(T), Out(Out),
        Parts(Sizes.cellsOfParts(X.next(T))),
        IsStore(X.next(T).Kind == OpKind::Store),
        Floor(IsStore ? EventId::None : Sizes.Reads.floorOf(T)),
        Left(X.IsSample ? MostSampled : Graph::MostEvents) {}

  /// Gives a source to each remaining part. False if there are too many ways.
  bool extend() {
    if (Chosen.size() == Parts.size()) {
      offer();
      return --Left != 0;
    }
    const Cell &C = *Parts[Chosen.size()];
    EventId Oldest = G.oldestVisible(T, C);
    // Whether an update writes depends on the parts to come, but it does read.
    Effect AtLeast{.Does = IsStore ? Effect::Write : Effect::Read};
    for (EventId Id = C.Newest;; Id = G[Id].Before) {
      Chosen.push_back(raw(Id));
      if (isConsistent(AtLeast) && !extend())
        return false;
      Chosen.pop_back();
      if (Id == Oldest)
        return true;
    }
  }

private:
  template <typename Predicate> bool anySource(Predicate Holds) const {
    return std::ranges::any_of(Chosen, [&](uint64_t Id) {
      return Holds(G[static_cast<EventId>(Id)]);
    });
  }

  bool isConsistent(const Effect &Does) {
    ++X.G.Effort;
    if (Does.Does == Effect::Write &&
        anySource([&](const Event &Write) { return G.isTaken(Write); }))
      return false;
    if (!G.blocks() && !anySource([](const Event &Write) {
          return Write.After != EventId::None;
        }))
      return true;
    X.G.Effort += 32;
    EventId Trial = Sizes.addParts(T, Chosen, Does);
    bool Consistent = X.Rules->keepsNewestWhole();
    G.truncate(Trial);
    return Consistent;
  }

  /// A postponed read must take at least one of the writes that it waited for.
  void offer() {
    if (std::ranges::max(Chosen) < raw(Floor))
      return;
    Alternative A = Sizes.combine(Chosen);
    for (A.Does.More = true; A.Does.More; ++A.Variant) {
      A.Does = X.effectOf(T, A);
      bool Untried = A.Does.Does == Effect::Write && !IsStore;
      if (A.Does.Does != Effect::Sleep && (!Untried || isConsistent(A.Does)))
        Out.push(A);
    }
  }

  MixedSizes &Sizes;
  Execution &X;
  Graph &G;
  ThreadIndex T;
  ReservedStack<Alternative> &Out;
  std::span<Cells::Entry *const> Parts;
  bool IsStore;
  EventId Floor;
  size_t Left;
  std::vector<uint64_t> Chosen;
};

bool MixedSizes::list(ThreadIndex T, ReservedStack<Alternative> &Out) {
  for (Cells::Entry *C : cellsOfParts(X.next(T))) {
    if (!prepare(T, *C))
      return false;
    if (X.next(T).Kind != OpKind::Load)
      Reads.markReadsOf(T, *C, EventId::None);
  }
  if (!Combiner(*this, T, Out).extend() && !X.IsSample) {
    X.stop(Ending::Limit,
           "an access to parts of different sizes has more outcomes than the "
           "limit of " +
               std::to_string(Graph::MostEvents),
           T);
    return false;
  }
  return true;
}

} // namespace fencepost::graph
