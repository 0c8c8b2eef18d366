// What a thread has seen on a machine with store buffers, and which older
// writes it may still read or follow.

#include "graph/Hardware.h"

#include "graph/Clocks.h"
#include "program/Operation.h"

#include <utility>

namespace fencepost::graph {

// Whoever reads a store sees all that its thread had seen of other threads. It
// sees the thread's own earlier stores only if this one could not pass them.
inline void HardwareRules::setReleaseView(EventId Id) {
  Event &E = G[Id];
  if (E.Buffering == Drain::Full ||
      (E.Kind == EventKind::Fence && releases(E.Ordering)))
    E.Published = Id;
  if (!E.Writes)
    return;
  int32_t *View = G.releaseView(Id);
  if (E.Flags & Operation::Announces) [[unlikely]]
    return joinClocks(View, G.happensBefore(Id), G.releaseView(E.Source),
                      G.clockWidth());
  assignClock(View, G.happensBefore(E.Unfenced ? EventId::None : Id),
              G.clockWidth());
  if (Kept == Preserved::LoadsAndReleases && E.Buffering == Drain::Store &&
      !releases(E.Ordering))
    View[raw(E.Thread)] = G[E.Published].Position;
}

// Each part of a split access has seen what any part has.
void HardwareRules::synchronisePart(EventId Id) {
  EventId First = G.firstPartOf(Id);
  if (const Event &E = G[Id]; E.Reads)
    joinClocks(G.happensBefore(First), G.happensBefore(First),
               G.releaseView(E.Source), G.clockWidth());
  setReleaseView(First);
  G.shareClocks(Id);
}

// Every load of the program's acquires.
void HardwareRules::synchronise(EventId Id) {
  const Event &E = G[Id];
  if (E.Part) [[unlikely]]
    return synchronisePart(Id);
  EventId From = G.awaitedBy(E);
  const int32_t *Acquired =
      E.Kind == EventKind::Join
          ? G.happensBefore(From)
          : G.releaseView(E.Flags & Operation::Announces ? EventId::None
                                                         : From);
  int32_t *Own = G.happensBefore(Id);
  joinClocks(Own, G.happensBefore(G.previous(E)), Acquired, G.clockWidth());
  Own[raw(E.Thread)] = E.Position;
  setReleaseView(Id);
}

// The access comes before the write after its source. That closes a cycle if
// that write comes before the access in turn.
Consistency::Outlook HardwareRules::judgeOlder(const Candidate &Access) {
  if (std::exchange(IsFirstCandidate, false))
    Later.begin(G, Kept);
  Later.add(G[Access.Source].After);
  return Later.precedeNext(Access.Thread, Access.Buffering, Access.Ordering)
             ? Outlook::Forbidden
             : Outlook::Allowed;
}

} // namespace fencepost::graph
