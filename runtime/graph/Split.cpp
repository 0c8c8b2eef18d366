// Accesses of different sizes to one word, on the hardware models.
//
// When two such accesses are found unordered, their ends become boundaries, and
// the search starts again. An access that spans a boundary is then split: it
// has a part in each cell, with a source of its own, and all its parts take
// effect at one instant (Alglave, Deacon, Grisenthwaite, Hacquard and Maranget,
// TOPLAS 2021). An alternative gives a source to every part.

#include "graph/Execution.h"

#include "program/Knowledge.h"
#include "program/Tables.h"
#include "support/Wide.h"

namespace fencepost::graph {
namespace {

/// A sample need not be offered every combination of sources.
constexpr size_t MostSampled = 4096;

bool isInside(Address A, const Cell &C) {
  return C.At < A && A < C.At + C.Size;
}

void learnBoundaries(const Cell &Within, const Cell &Of) {
  for (Address End : {Of.At, Of.At + Of.Size})
    if (isInside(End, Within))
      learn({Fact::Boundary, subjectOf(End), 0});
}

} // namespace

bool Execution::followsOtherSizes(LaneId L, const Cells::Entry &C) {
  const int32_t *Seen = G.happensBefore(G.tip(L));
  for (const Cell *Other : C.Overlapping) {
    EventId Id = Other->Latest;
    while (Id != EventId::None && Graph::holds(Seen, G[Id]))
      Id = G[Id].Earlier;
    if (Id == EventId::None)
      continue;
    if (G.model() == Model::RC11) {
      halt(Ending::Refused,
           "atomic accesses of different sizes to " +
               nameOfCell(std::min(C.At, Other->At), 0).Name +
               " have no meaning in C and are not modelled under rc11; use "
               "--model=tso",
           locationOf(thread(L)));
    } else {
      learnBoundaries(C, *Other);
      learnBoundaries(*Other, C);
      halt(Ending::Learnt, "", {});
    }
    return false;
  }
  return true;
}

std::span<Cells::Entry *const> Execution::cellsOfParts(const Operation &Op) {
  Cells::Entry &Whole = Places.find(Op.Cell, Op.Size);
  if (std::exchange(Whole.PartsAsOf, Searches) == Searches)
    return Whole.Parts;

  Whole.Parts.clear();
  Address Start = Op.Cell, End = Op.Cell + Op.Size;
  // No Value stands for more than eight bytes but less than sixteen.
  auto AddUpTo = [&](Address Next) {
    while (Start < Next) {
      size_t Size = std::min<size_t>(Next - Start, 8);
      Whole.Parts.push_back(&Places.find(Start, Size));
      Start = Start + Size;
    }
  };
  for (Address A = Start + 1; A < End; A = A + 1)
    if (knows({Fact::Boundary, subjectOf(A), 0}))
      AddUpTo(A);
  if (!Whole.Parts.empty())
    AddUpTo(End);
  return Whole.Parts;
}

Value Execution::joinedValue(const Alternative &A) const {
  ValueBytes Bytes{};
  size_t Size = 0;
  for (uint64_t Source : Combinations[A.Sources]) {
    const Event &Write = G[static_cast<EventId>(Source)];
    std::memcpy(&Bytes[Size], &Write.Val, Write.Where->Size);
    Size += Write.Where->Size;
  }
  return valueOfBytes(Bytes, Size);
}

EventId Execution::addParts(LaneId L, Interner::Words Sources,
                            const Effect &Does) {
  const Operation &Op = next(L);
  ValueBytes Written = bytesOfValue(Does.New, Op.Size);
  auto Share = [&](EventId Source) {
    const Cell &C = *G[Source].Where;
    return loadBytes(addressOf(&Written[C.At - Op.Cell]), C.Size);
  };
  auto First = static_cast<EventId>(Sources.front());
  Event &E = draft(L, {.Source = First, .Does = Does});
  E.Val = Share(First);
  E.Split = true;
  EventId Id = G.add();
  for (uint64_t Source : Sources.subspan(1))
    G.addPart(static_cast<EventId>(Source),
              Share(static_cast<EventId>(Source)));
  return Id;
}

Alternative Execution::combine(Interner::Words Sources) {
  return {.Source = static_cast<EventId>(Sources.front()),
          .Sources = Combinations.intern(Sources)};
}

Alternative Execution::splitOnNewest(LaneId L) {
  std::vector<uint64_t> Sources;
  for (Cells::Entry *C : cellsOfParts(next(L))) {
    if (!prepareCell(L, *C))
      return {};
    Sources.push_back(raw(C->Newest));
  }
  Alternative A = combine(Sources);
  A.Does = effectOf(L, A);
  return A;
}

/// Walks through the combinations of sources, the newest first.
class Execution::Combiner {
public:
  Combiner(Execution &X, LaneId L, ReservedStack<Alternative> &Out)
      : X(X), G(X.G), L(L), Out(Out), Parts(X.cellsOfParts(X.next(L))),
        IsStore(X.next(L).Kind == OpKind::Store),
        Refused(IsStore ? EventId::None : X.threshold(L)),
        Left(runMode().Sampling ? MostSampled : Graph::MostEvents) {}

  /// Gives a source to each remaining part. False if there are too many ways.
  bool extend() {
    if (Chosen.size() == Parts.size()) {
      offer();
      return --Left != 0;
    }
    const Cell &C = *Parts[Chosen.size()];
    EventId Oldest = G.oldestVisible(L, C);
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
    ++X.Effort;
    if (Does.Does == Effect::Write &&
        anySource([&](const Event &Write) { return G.isTaken(Write); }))
      return false;
    if (!G.blocks() && !anySource([](const Event &Write) {
          return Write.After != EventId::None;
        }))
      return true;
    X.Effort += 32;
    EventId Trial = X.addParts(L, Chosen, Does);
    bool Consistent = !X.AroundBlocks.newestIsOnCycle(G, G.model());
    G.truncate(Trial);
    return Consistent;
  }

  /// A postponed read must take at least one of the writes that it waited for.
  void offer() {
    if (std::ranges::max(Chosen) < raw(Refused))
      return;
    Alternative A = X.combine(Chosen);
    for (A.Does.More = true; A.Does.More; ++A.Variant) {
      A.Does = X.effectOf(L, A);
      bool Untried = A.Does.Does == Effect::Write && !IsStore;
      if (A.Does.Does != Effect::Sleep && (!Untried || isConsistent(A.Does)))
        Out.push(A);
    }
  }

  Execution &X;
  Graph &G;
  LaneId L;
  ReservedStack<Alternative> &Out;
  std::span<Cells::Entry *const> Parts;
  bool IsStore;
  EventId Refused;
  size_t Left;
  std::vector<uint64_t> Chosen;
};

bool Execution::listSplit(LaneId L, ReservedStack<Alternative> &Out) {
  for (Cells::Entry *C : cellsOfParts(next(L))) {
    if (!prepareCell(L, *C))
      return false;
    if (next(L).Kind != OpKind::Load)
      markOvertaken(L, *C, EventId::None);
  }
  if (!Combiner(*this, L, Out).extend() && !runMode().Sampling) {
    halt(Ending::Limit,
         "an access to parts of different sizes has more outcomes than the "
         "limit of " +
             std::to_string(Graph::MostEvents),
         locationOf(thread(L)));
    return false;
  }
  return true;
}

} // namespace fencepost::graph
