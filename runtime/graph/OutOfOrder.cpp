// Keeps a happens-before that lies within ordered-before. Plain accesses that
// it orders need no scheduling, so it only has to be large enough to save work,
// and to tell whether a section is entered safely.

#include "graph/OutOfOrder.h"

#include "graph/Clocks.h"

#include <utility>

namespace fencepost::graph {
namespace {

constexpr bool keeps(Barrier Given, Barrier Wanted) {
  return (Given & Wanted) == Wanted;
}

} // namespace

/// Adds what is before a read by way of its source. A thread's own store passes
/// nothing on, but its own update passes on what that has read.
inline void OutOfOrderRules::addViewOf(EventId Read, int32_t *Into) const {
  for (EventId Part : G.partsOf(Read)) {
    const Event *E = &G[Part];
    while (E->Reads && G[E->Source].Thread == E->Thread &&
           !G.constraintOf(G.firstPartOf(E->Source)).Code.HidesRead) {
      E = &G[E->Source];
      ++G.Effort;
    }
    if (E->Reads && G[E->Source].Thread != E->Thread)
      joinClocks(Into, Into, G.releaseView(E->Source), G.clockWidth());
  }
}

// What a thread's own update passes on is acquired when the walk comes to that
// update, or was by the fence at which the walk ends.
void OutOfOrderRules::acquireEarlierReads(EventId Id, int32_t *Into) const {
  for (int32_t I = G[Id].Position - 1; I > 0; --I) {
    EventId Past = G.at(G[Id].Thread, I);
    const Instruction &Code = G.constraintOf(Past).Code;
    if (keeps(Code.After, ReadToAny))
      break;
    G.Effort += 2;
    for (EventId Part : G.partsOf(Past))
      if (const Event &E = G[Part];
          E.Reads && !Code.HidesRead && G[E.Source].Thread != E.Thread)
        joinClocks(Into, Into, G.releaseView(E.Source), G.clockWidth());
    if (keeps(Code.Before, ReadToAny))
      break;
  }
}

inline void OutOfOrderRules::setReleaseView(EventId Id) {
  Event &E = G[Id];
  const auto &[Code, Needs] = G.constraintOf(Id);
  bool Releases = Code.Releases || keeps(Code.Before, AnyToWrite);
  if (E.Writes) {
    int32_t *View = G.releaseView(Id);
    assignClock(View, G.happensBefore(Id), G.clockWidth());
    if (!Releases)
      View[raw(E.Thread)] = G[E.Published].Position;
    for (EventId Part : G.partsOf(Id))
      if (E.Reads)
        joinClocks(View, View, G.releaseView(G[Part].Source), G.clockWidth());
    for (Label Reads : {Needs.Data, Needs.Control})
      if (!Releases && !isEmpty(Reads))
        G.Sets->any(Reads, 1, [&](Labels::Read Each) {
          if (Each.Position < E.Position)
            addViewOf(G.at(E.Thread, Each.Position), View);
          return true; // The latest read will do.
        });
  }
  if (keeps(E.Kind == EventKind::Access ? Code.After : Code.Before, AnyToWrite))
    E.Published = Id;
  else if (keeps(Code.Before, AnyToWrite) && E.Position > 1)
    E.Published = G.previous(E);
}

// Each part of a split access has seen what any part has.
void OutOfOrderRules::synchronise(EventId Part) {
  EventId Id = G.firstPartOf(Part);
  Event &E = G[Id];
  const Instruction &Code = G.constraintOf(Id).Code;
  int32_t *Own = G.happensBefore(Id);
  joinClocks(Own, G.happensBefore(G.previous(E)),
             G.happensBefore(E.Kind == EventKind::Join ? G.awaitedBy(E)
                                                       : EventId::None),
             G.clockWidth());
  if (keeps(Code.Before, ReadToAny) || keeps(Code.After, ReadToAny))
    acquireEarlierReads(Id, Own);
  if (Code.Acquires || keeps(Code.After, ReadToAny))
    addViewOf(Id, Own);
  Own[raw(E.Thread)] = E.Position;
  E.Published = E.Position > 1 ? G[G.previous(E)].Published : EventId::None;
  setReleaseView(Id);
  if (E.Split) [[unlikely]]
    G.shareClocks(Id);
}

Consistency::Outlook OutOfOrderRules::judgeOlder(const Candidate &Access) {
  // Whatever sc allows, these machines do.
  if (std::exchange(IsFirstCandidate, false))
    Later.begin(G, Preserved::Everything);
  Later.add(G[Access.Source].After);
  if (!Later.precedeNext(Access.Thread, Access.Buffering, Access.Ordering))
    return Outlook::Allowed;
  // With nothing but seq_cst accesses, they allow no more.
  return Access.Ordering == Order::SeqCst && !G.weakAccesses()
             ? Outlook::Forbidden
             : Outlook::Monotonic;
}

} // namespace fencepost::graph
