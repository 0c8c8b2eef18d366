// RC11's happens-before, with the release sequences of C++20: a release
// continues only through read-modify-writes.

#include "graph/Rc11.h"

#include "graph/Clocks.h"
#include "program/Operation.h"

#include <utility>

namespace fencepost::graph {

void Rc11Rules::acquireEarlierReads(EventId Fence) {
  const Event &E = G[Fence];
  int32_t *Own = G.happensBefore(Fence);
  for (int32_t I = E.Position - 1; I > 0; --I) {
    const Event &Past = G[G.at(E.Thread, I)];
    if (Past.Kind == EventKind::Fence && acquires(Past.Ordering))
      break;
    if (Past.Reads)
      joinClocks(Own, Own, G.releaseView(Past.Source), G.clockWidth());
  }
}

void Rc11Rules::synchronise(EventId Id) {
  Event &E = G[Id];
  EventId From = G.awaitedBy(E);
  const int32_t *Acquired =
      E.Kind == EventKind::Join
          ? G.happensBefore(From)
          : G.releaseView(acquires(E.Ordering) ? From : EventId::None);
  int32_t *Own = G.happensBefore(Id);
  joinClocks(Own, G.happensBefore(G.previous(E)), Acquired, G.clockWidth());
  Own[raw(E.Thread)] = E.Position;

  if (E.Kind == EventKind::Fence) {
    if (acquires(E.Ordering))
      acquireEarlierReads(Id);
    if (releases(E.Ordering))
      E.Published = Id;
  } else if (E.Writes) {
    EventId Released = releases(E.Ordering) ? Id : E.Published;
    if (E.Unfenced && !(E.Flags & Operation::Announces))
      Released = EventId::None;
    joinClocks(G.releaseView(Id), G.happensBefore(Released),
               G.releaseView(E.Reads ? E.Source : EventId::None),
               G.clockWidth());
  }
}

Consistency::Outlook Rc11Rules::judgeOlder(const Candidate &Access) {
  bool IsSeqCst = Access.Ordering == Order::SeqCst;
  if (!IsSeqCst && !G.scFences())
    return Outlook::Allowed;

  // Whatever sc allows, RC11 does.
  if (std::exchange(IsFirstCandidate, false))
    Later.begin(G, Preserved::Everything);
  Later.add(G[Access.Source].After);
  if (!Later.precedeNext(Access.Thread, Access.Buffering, Access.Ordering))
    return Outlook::Allowed;
  // With nothing but seq_cst accesses, RC11 is sc.
  return IsSeqCst && !G.weakAccesses() ? Outlook::Forbidden
                                       : Outlook::Undecided;
}

} // namespace fencepost::graph
