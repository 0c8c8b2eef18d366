// A promise is listed and added as if its thread made a relaxed store next.
// What orders that store orders the promised write too, which comes later
// still.

#include "graph/Promises.h"

#include "graph/Alternatives.h"

#include <utility>

namespace fencepost::graph {

/// While it lives, that store is the thread's next operation.
class Promises::Pretence {
public:
  Pretence(SuspendedThread &Of, const EarlyWrite &Early)
      : Of(Of), Next(std::exchange(Of.Next, {.Kind = OpKind::Store,
                                             .Size = Early.Size,
                                             .Cell = Early.Cell,
                                             .A = Early.Written})),
        Needs(std::exchange(Of.Needs, {.Control = Of.Needs.Control})) {}
  Pretence(const Pretence &) = delete;
  Pretence &operator=(const Pretence &) = delete;
  ~Pretence() {
    Of.Next = Next;
    Of.Needs = Needs;
  }

private:
  SuspendedThread &Of;
  Operation Next;
  Requirements Needs;
};

void Promises::reset() {
  Known = X.InstructionOf ? earlyWritesOf(X.Subject) : decltype(Known)();
  std::set<std::pair<Address, unsigned>> Each;
  for (const EarlyWrite &Early : Known)
    Each.emplace(Early.Cell, Early.Size);
  Cells.assign(Each.begin(), Each.end());
}

std::span<const EarlyWrite> Promises::knownAt(ThreadIndex T) const {
  return std::ranges::equal_range(
      Known, std::pair(X.thread(T).Id, G.length(T) + 1), {},
      [](const EarlyWrite &Early) { return std::pair(Early.By, Early.Read); });
}

bool Promises::concern(ThreadIndex T) const {
  return !knownAt(T).empty() ||
         std::ranges::any_of(Cells, [&](std::pair<Address, unsigned> Each) {
           return overlaps(X.next(T), Each.first, Each.second);
         });
}

EventId Promises::find(ThreadIndex T, int32_t Position) const {
  for (const Promise &Each : made())
    if (const Event &E = G[Each.Id];
        E.IsOpen && E.Thread == T && (!Position || E.Position == Position))
      return Each.Id;
  return EventId::None;
}

const EarlyWrite &Promises::writeOf(EventId Id) const {
  return Known[std::ranges::find(made(), Id, &Promise::Id)->Which];
}

bool Promises::isAwaited(const EarlyWrite &Early, ThreadIndex By) const {
  for (ThreadIndex T : X.Ready.Postponed)
    if (T != By && wakes(X.next(T), Early.Cell, Early.Size))
      return true;
  return false;
}

bool Promises::list(ThreadIndex T, ReservedStack<Alternative> &Out,
                    bool OnlyIfAwaited) {
  const Operation &Op = X.next(T);
  if ((Op.Kind != OpKind::Load && Op.Kind != OpKind::Update) ||
      X.Ready.InBlock != ThreadIndex::None)
    return true;
  for (const EarlyWrite &Early : knownAt(T)) {
    if ((OnlyIfAwaited && !isAwaited(Early, T)) ||
        overlaps(Op, Early.Cell, Early.Size) ||
        find(T, Early.Position) != EventId::None)
      continue;
    size_t First = Out.size();
    Pretence Store(X.thread(T), Early);
    if (!Options.listAccess(T, Out))
      return false;
    for (size_t I = First; I < Out.size(); ++I)
      Out[I].Variant = &Early - Known.data();
  }
  return true;
}

// Each promise is made for a read that waits. If that has passed it over, the
// execution is built with a later promise, or with none.
bool Promises::listAtStandstill(ReservedStack<Alternative> &Out) {
  auto IsRead = [this](EventId Part) {
    return G[Part].FirstReader != EventId::None || G.isTaken(G[Part]);
  };
  if (IsDeclined || (G.promises() &&
                     std::ranges::none_of(G.partsOf(made().back().Id), IsRead)))
    return true;
  for (ThreadIndex T : X.Ready.Postponed)
    if (!list(T, Out, /*OnlyIfAwaited=*/true))
      return false;
  return true;
}

void Promises::decline() { X.Subject.Undo.set(IsDeclined, uint64_t{1}); }

void Promises::reconsider() { X.Subject.Undo.set(IsDeclined, uint64_t{0}); }

EventId Promises::make(const Alternative &A) {
  const EarlyWrite &Early = Known[A.Variant];
  ThreadIndex T = X.indexOf(raw(Early.By));
  Pretence Store(X.thread(T), Early);
  EventId Id = Sizes.add(T, A);
  Made.resize(G.promises());
  Made.push_back({Id, A.Variant});
  G.makePromise(Early.Position);
  if (Records.isOn())
    Records.notePromise(Id, Early.Size);
  return Id;
}

bool Promises::fits(EventId Promise) const {
  const EarlyWrite &Early = writeOf(Promise);
  const Operation &Op = X.next(G[Promise].Thread);
  return (Op.Kind == OpKind::Store || Op.Kind == OpKind::Update) &&
         Op.Cell == Early.Cell && Op.Size == Early.Size &&
         X.Ready.InBlock == ThreadIndex::None;
}

bool Promises::listKeeping(EventId Promise, EventId Floor,
                           ReservedStack<Alternative> &Out) {
  if (!fits(Promise))
    return true;
  ThreadIndex T = G[Promise].Thread;
  std::vector<uint64_t> Sources;
  for (EventId Part : G.partsOf(Promise)) {
    const Cell &C = *G[Part].Where;
    if (!Sizes.prepare(T, X.Places.find(C.At, C.Size)))
      return false;
    // All that the thread has seen there must come before the promise.
    EventId Oldest = G.oldestVisible(T, C), Id = G[Part].Before;
    while (Id != EventId::None && Id != Oldest)
      Id = G[Id].Before;
    if (Id == EventId::None)
      return true;
    Sources.push_back(raw(G[Part].Before));
  }
  if (X.next(T).Kind == OpKind::Update &&
      std::ranges::max(Sources) < raw(Floor))
    return true;

  Alternative A{.Source = static_cast<EventId>(Sources.front()),
                .Sources =
                    G[Promise].Split ? X.SourceLists.intern(Sources) : 0};
  for (A.Does.More = true; A.Does.More; ++A.Variant) {
    A.Does = X.effectOf(T, A);
    if (A.Does.Does != Effect::Write || A.Does.New != writeOf(Promise).Written)
      continue;
    EventId Trial = G.end();
    keep(Promise, A);
    bool IsConsistent = X.Rules->keepsNewestWhole();
    G.truncate(Trial);
    if (IsConsistent)
      Out.push(A);
  }
  return true;
}

void Promises::keep(EventId Promise, const Alternative &A) {
  X.draft(G[Promise].Thread, A);
  G.keep(Promise);
  X.Rules->synchronise(Promise);
}

} // namespace fencepost::graph
