// The consistent ways to extend an execution by one thread's next operation,
// and which earlier reads that operation shows to be worth postponing.

#include "graph/Execution.h"

#include "program/Recorder.h"

#include <utility>

namespace fencepost::graph {
namespace {

Drain bufferingOf(const Operation &Op, const Effect &Does) {
  if (drains(Op, Does))
    return Drain::Full;
  if (Op.Kind == OpKind::Store)
    return Drain::Store;
  return Op.Kind <= OpKind::Update ? Drain::Load : Drain::Inert;
}

Order orderOf(const Operation &Op, const Effect &Does) {
  return Op.Kind == OpKind::Update && Does.Does != Effect::Write
             ? Op.FailureOrdering
             : Op.Ordering;
}

} // namespace

Event &Execution::draft(LaneId L, const Alternative &A) {
  const Operation &Op = next(L);
  Event &E = G.draft();
  E.Lane = L;
  E.AfterPlain = G.length(L) && Notes[raw(G.tip(L))].BeforePlain;
  E.Buffering = bufferingOf(Op, A.Does);
  E.Ordering = orderOf(Op, A.Does);
  if (Now.InBlock == L) [[unlikely]]
    E.Block = G[G.tip(L)].Block;
  if (Op.Kind <= OpKind::Update) {
    E.Kind = EventKind::Access;
    E.Where = G[A.Source].Where;
    E.Source = A.Source;
    E.Val = A.Does.New;
    E.Reads = Op.Kind != OpKind::Store;
    E.Writes = A.Does.Does == Effect::Write;
    E.Flags = Op.Flags;
    E.Adds =
        Op.Arithmetic == UpdateKind::Add || Op.Arithmetic == UpdateKind::Sub;
    E.Unfenced = (Op.Flags & Operation::Unfenced) || A.Does.Unfenced;
    return E;
  }
  switch (Op.Kind) {
  case OpKind::AtomicBegin:
    E.Block = G.end();
    [[fallthrough]];
  case OpKind::AtomicEnd:
    E.Ordering = Order::SeqCst;
    [[fallthrough]];
  case OpKind::Fence:
    E.Kind = EventKind::Fence;
    break;
  case OpKind::Create:
    E.Kind = EventKind::Create;
    E.Val = G.lanes();
    break;
  case OpKind::Join:
    E.Kind = EventKind::Join;
    E.Val = raw(laneOf(Op.A));
    break;
  case OpKind::Finish:
    E.Kind = EventKind::Finish;
    break;
  case OpKind::Choose:
    E.Val = A.Does.Spurious ? Op.B : 0;
    break;
  default:
    break;
  }
  return E;
}

EventId Execution::threshold(LaneId L) const {
  const Lane &Own = Lanes[raw(L)];
  int32_t Length = G.length(L);
  EventId First = static_cast<int32_t>(Own.Refusal) == Length
                      ? static_cast<EventId>(Own.Refusal >> 32)
                      : EventId::None;
  // What its twin refused here, it refuses too; else the two could swap.
  if (Own.Tied && G.length(Own.Leader) > Length) [[unlikely]]
    return std::max(First, Notes[raw(G.at(Own.Leader, Length + 1))].Refused);
  return First;
}

Effect Execution::effectOf(LaneId L, const Alternative &A) const {
  const Operation &Op = next(L);
  if (Op.Kind == OpKind::Store)
    return {.Does = Effect::Write, .New = Op.A};
  if (Op.Kind == OpKind::Load ||
      ((Op.Flags & Operation::Conditional) && Lanes[raw(L)].Link != linkTo(A)))
    return {.Does = Effect::Read};
  return Op.Apply(Op, oldValue(A), A.Variant);
}

// Memory holds each cell's newest value. If it holds another, plain accesses
// have written it, and those happen after all of the cell's accesses so far and
// before this one, or there would have been a race.
bool Execution::prepareCell(LaneId L, Cells::Entry &C) {
  if (!C.Overlapping.empty() && !followsOtherSizes(L, C))
    return false;
  Value Held = readCell(C.At, C.Size);
  if (C.Newest == EventId::None || G[C.Newest].Val != Held) {
    if (Recording)
      InitialOrigins[G.end()] = lastWrites(C.At, C.Size);
    G.addInitial(C, Held);
  }
  return true;
}

/// Whether the model lets an access go before the newest write. Successive
/// calls for one access must go back through coherence order.
bool Execution::allowsOlder(LaneId L, const Alternative &A, bool &Begun) {
  const Operation &Op = next(L);
  Order Ordering = orderOf(Op, A.Does);
  bool IsRc11 = G.model() == Model::RC11;
  if (IsRc11 && Ordering != Order::SeqCst && !G.scFences())
    return true;

  if (!std::exchange(Begun, true))
    Later.begin(G, IsRc11 ? Model::SC : G.model());
  Later.add(G[A.Source].After);
  if (!Later.precedeNext(L, bufferingOf(Op, A.Does), Ordering))
    return true;
  // With nothing but seq_cst accesses, RC11 is sc.
  if (!IsRc11 || (Ordering == Order::SeqCst && !G.weakAccesses()))
    return false;

  draft(L, A);
  EventId Trial = G.add();
  bool Consistent = !Psc.hasCycle(G);
  G.truncate(Trial);
  return Consistent;
}

bool Execution::keepsBlocksWhole(LaneId L, const Alternative &A) {
  draft(L, A);
  EventId Trial = G.add();
  bool Consistent = !AroundBlocks.newestIsOnCycle(G, G.model());
  G.truncate(Trial);
  return Consistent;
}

// A read needs postponing only if some write to its cell does not depend on it.
// Take the first such write of any execution. What that write depends on is
// still consistent if the read takes the newest write instead, so the search
// below that alternative comes to the same operation, and calls this.
void Execution::markOvertaken(LaneId L, const Cell &C, EventId Oldest) {
  bool IsPart = Oldest == EventId::None;
  EventId Refused = IsPart ? EventId::None : threshold(L);
  auto CouldWriteBefore = [&](EventId Read) {
    for (EventId Id = C.Newest;; Id = G[Id].Before) {
      const Event &Write = G[Id];
      ++Effort;
      if (Id >= Refused && Id < Read &&
          (!G.isTaken(Write) || Write.After >= Read)) {
        Effect Does{.More = true};
        for (uint32_t Variant = 0; Does.More; ++Variant) {
          Does = effectOf(L, {Id, Variant});
          if (Does.Does == Effect::Write)
            return true;
        }
      }
      if (Id == Oldest)
        return false;
    }
  };

  bool Writes = IsPart || next(L).Kind == OpKind::Store;
  const int32_t *Causes = G.causes(G.tip(L));
  for (EventId Id = C.Latest; Id > Refused; Id = G[Id].Earlier) {
    const Event &E = G[Id];
    Note &Its = Notes[raw(G.firstPartOf(Id))];
    ++Effort;
    bool Depends = Graph::holds(Causes, E);
    // For reads before that write, it is the first, and has marked them.
    if (Depends && E.Writes)
      return;
    if (E.Reads && !Its.Overtaken && (!Depends || Its.Symmetric) &&
        (Writes || CouldWriteBefore(Id)))
      Its.Overtaken = true;
  }
}

/// What an atomic block writes is not known until it has run.
void Execution::markAllOvertaken(LaneId L) {
  const int32_t *Causes = G.causes(G.tip(L));
  for (uint32_t I = 1; I < raw(G.end()); ++I)
    if (Notes[I].Symmetric || !Graph::holds(Causes, G[EventId{I}]))
      Notes[I].Overtaken = true;
}

bool Execution::listAccess(LaneId L, ReservedStack<Alternative> &Out) {
  Cells::Entry *C = &Places.find(next(L).Cell, next(L).Size);
  if (!prepareCell(L, *C))
    return false;
  EventId Oldest = G.oldestVisible(L, *C);
  if (next(L).Kind != OpKind::Load)
    markOvertaken(L, *C, Oldest);

  EventId Refused =
      next(L).Kind == OpKind::Store ? EventId::None : threshold(L);
  bool Begun = false;
  for (EventId Id = C->Newest;; Id = G[Id].Before) {
    ++Effort;
    Alternative A{.Source = Id, .Does = {.More = Id >= Refused}};
    for (; A.Does.More; ++A.Variant) {
      A.Does = effectOf(L, A);
      if (A.Does.Does == Effect::Sleep ||
          (A.Does.Does == Effect::Write && G.isTaken(G[Id])))
        continue;
      if ((Id == C->Newest || allowsOlder(L, A, Begun)) &&
          (!G.blocks() || keepsBlocksWhole(L, A)))
        Out.push(A);
    }
    if (Id == Oldest)
      break;
  }
  return true;
}

/// Whether an alternative is the one that any later write is sure to follow.
bool Execution::isNewest(const Alternative &A) const {
  auto IsLast = [this](auto Write) {
    return G[static_cast<EventId>(Write)].After == EventId::None;
  };
  return A.Variant == 0 && IsLast(A.Source) &&
         std::ranges::all_of(Combinations[A.Sources], IsLast);
}

bool Execution::list(LaneId L, ReservedStack<Alternative> &Out) {
  const Operation &Op = next(L);
  if (Op.Kind <= OpKind::Update) {
    size_t First = Out.size();
    if (!(isSplit(Op) ? listSplit(L, Out) : listAccess(L, Out)))
      return false;
    needsPostponing(G.end()) = Out.size() == First || !isNewest(Out[First]);
    return true;
  }
  if (Op.Kind == OpKind::AtomicBegin) {
    markAllOvertaken(L);
    needsPostponing(G.end()) = true;
  }
  if (Op.Kind == OpKind::Choose && Op.A > Graph::MostEvents) {
    halt(Ending::Limit,
         "a choice among more values than the limit of " +
             std::to_string(Graph::MostEvents),
         locationOf(*lane(L).Runs));
    return false;
  }
  Out.push({});
  if (Op.Kind == OpKind::Choose)
    for (uint32_t Choice = 1; Choice < Op.A; ++Choice)
      Out.push({.Variant = Choice, .Does = {.Spurious = Op.B != 0}});
  return true;
}

std::optional<std::span<const Alternative>> Execution::listOnce(LaneId L) {
  if (!Listed.created())
    Listed.create(4 * Graph::MostEvents);
  Listed.truncate(0);
  if (!list(L, Listed))
    return std::nullopt;
  return std::span(Listed.begin(), Listed.end());
}

} // namespace fencepost::graph
