// Walks back through a cell's writes, and keeps those that the rules allow.

#include "graph/Alternatives.h"

namespace fencepost::graph {

bool Alternatives::passesTrial(ThreadIndex T, const Alternative &A,
                               bool (Consistency::*Test)()) {
  X.draft(T, A);
  EventId Trial = X.addDraft();
  bool Passes = (*X.Rules.*Test)();
  G.truncate(Trial);
  return Passes;
}

// A trial walks the graph, and a cell may have thousands of visible writes. So
// this tries one that is half as old again, or halfway to the first that is
// forbidden.
bool Alternatives::allowsByLeaps(ThreadIndex T, const Alternative &A,
                                 EventId Oldest, int Age) {
  auto &[Allowed, Forbidden] = Judged[A.Does.Does == Effect::Write];
  while (Allowed < Age && Age < Forbidden) {
    Alternative Leap = A;
    int Reached = Age, Wanted = Age + std::min(Age, Forbidden - Age) / 2;
    for (; Reached < Wanted && Leap.Source != Oldest; ++Reached)
      Leap.Source = G[Leap.Source].Before;
    // No write may go between an update and its source.
    for (; A.Does.Does == Effect::Write && G.isTaken(G[Leap.Source]); --Reached)
      Leap.Source = G[Leap.Source].After;
    (passesTrial(T, Leap, &Consistency::allowsNewest) ? Allowed : Forbidden) =
        Reached;
  }
  return Age <= Allowed;
}

inline bool Alternatives::allowsOlder(ThreadIndex T, const Alternative &A,
                                      EventId Oldest, int Age) {
  using enum Consistency::Outlook;
  Consistency::Outlook Answer = X.Rules->judgeOlder(X.candidate(T, A));
  if (Answer <= Forbidden)
    return Answer == Allowed;
  return Answer == Monotonic && !A.Does.Unfenced
             ? allowsByLeaps(T, A, Oldest, Age)
             : passesTrial(T, A, &Consistency::allowsNewest);
}

[[gnu::always_inline]] inline bool
Alternatives::listWhole(ThreadIndex T, ReservedStack<Alternative> &Out) {
  const Operation &Op = X.next(T);
  Cells::Entry &C = X.Places.find(Op.Cell, Op.Size);
  if (!Sizes.prepare(T, C))
    return false;
  EventId Oldest = G.oldestVisible(T, C);
  if (Op.Kind != OpKind::Load)
    Reads.markReadsOf(T, C, Oldest);

  EventId Floor = Op.Kind == OpKind::Store ? EventId::None : Reads.floorOf(T);
  if (Twos.matter() && !Twos.prepare(T, C, Floor))
    return false;
  X.Rules->beginOperation();
  Judged = {};
  int Age = 0;
  for (EventId Id = C.Newest;; Id = G[Id].Before, ++Age) {
    ++X.G.Effort;
    bool More = Id >= Floor;
    for (uint32_t Variant = 0; More; ++Variant) {
      // It is built in its place, as a copy would wait for the stores to it.
      Alternative &A = *Out.end() = {Id, Variant};
      A.Does = X.effectOf(T, A);
      More = A.Does.More;
      if (A.Does.Does == Effect::Sleep && X.Ready.InPair == T) [[unlikely]] {
        Twos.breakAtSleep(T);
        return false;
      }
      if (A.Does.Does == Effect::Sleep ||
          (A.Does.Does == Effect::Write && G.isTaken(G[Id])))
        continue;
      if ((Id == C.Newest || allowsOlder(T, A, Oldest, Age)) &&
          (!G.blocks() || passesTrial(T, A, &Consistency::keepsNewestWhole)))
        Out.grow();
    }
    if (Id == Oldest)
      break;
  }
  return true;
}

/// Whether an alternative is the one that any later write is sure to follow.
inline bool Alternatives::isNewest(const Alternative &A) const {
  auto IsLast = [this](auto Write) {
    return G[static_cast<EventId>(Write)].After == EventId::None;
  };
  return A.Variant == 0 && IsLast(A.Source) &&
         std::ranges::all_of(X.SourceLists[A.Sources], IsLast);
}

bool Alternatives::listAccess(ThreadIndex T, ReservedStack<Alternative> &Out) {
  return Sizes.isSplit(X.next(T)) ? Sizes.list(T, Out) : listWhole(T, Out);
}

bool Alternatives::list(ThreadIndex T, ReservedStack<Alternative> &Out) {
  const Operation &Op = X.next(T);
  if (EventId Due = Early.dueFrom(T); Due != EventId::None) [[unlikely]] {
    bool GoesOn = Early.listKeeping(Due, Reads.floorOf(T), Out);
    Reads.isNeeded(G.end()) = true;
    return GoesOn;
  }
  if (Op.Kind <= OpKind::Update) {
    size_t First = Out.size();
    if (!(Sizes.isSplit(Op) ? Sizes.list(T, Out) : listWhole(T, Out)))
      return false;
    // Only the search below the newest write is sure to mark the read.
    Reads.isNeeded(G.end()) = Out.size() == First || !isNewest(Out[First]) ||
                              (Early.arePossible() && Early.concern(T));
    if (X.Ready.InPair == T && Reads.isNeeded(G.end()))
      Twos.missNewest(G.tip(T));
    return true;
  }
  if (Op.Kind == OpKind::AtomicBegin) {
    Reads.markAllReads(T);
    Reads.isNeeded(G.end()) = true;
  }
  if (Op.Kind == OpKind::Choose && Op.A > Graph::MostEvents) {
    X.stop(Ending::Limit,
           "a choice among more values than the limit of " +
               std::to_string(Graph::MostEvents),
           T);
    return false;
  }
  Out.push({});
  if (Op.Kind == OpKind::Choose)
    for (uint32_t Choice = 1; Choice < Op.A; ++Choice)
      Out.push({.Variant = Choice, .Does = {.Spurious = Op.B != 0}});
  return true;
}

std::optional<std::span<const Alternative>>
Alternatives::listOnce(ThreadIndex T) {
  if (!Listed.created())
    Listed.create(4 * Graph::MostEvents);
  Listed.truncate(0);
  if (!list(T, Listed))
    return std::nullopt;
  return std::span(Listed.begin(), Listed.end());
}

Alternative Alternatives::onNewest(ThreadIndex T) {
  const Operation &Op = X.next(T);
  if (Op.Kind > OpKind::Update)
    return {.Does = {.Does = Effect::Read}};
  if (Sizes.isSplit(Op))
    return Sizes.onNewest(T);
  Cells::Entry &C = X.Places.find(Op.Cell, Op.Size);
  if (!Sizes.prepare(T, C))
    return {};
  return {.Source = C.Newest, .Does = X.effectOf(T, {C.Newest})};
}

} // namespace fencepost::graph
