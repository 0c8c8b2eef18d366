// Adds and removes events, and keeps their vector clocks.

#include "graph/Graph.h"

#include "program/Operation.h"

#include <cstring>

namespace fencepost::graph {
namespace {

using Four = int32_t __attribute__((vector_size(16)));

inline void assign(int32_t *To, const int32_t *From, unsigned Width) {
  for (unsigned I = 0; I < Width; I += 4) {
    *reinterpret_cast<Four *>(To + I) =
        *reinterpret_cast<const Four *>(From + I);
    // Keeps these few words from becoming a call of memcpy.
    __asm__("");
  }
}

/// To becomes the later of A and B in each lane.
inline void join(int32_t *To, const int32_t *A, const int32_t *B,
                 unsigned Width) {
  for (unsigned I = 0; I < Width; I += 4) {
    Four X = *reinterpret_cast<const Four *>(A + I);
    Four Y = *reinterpret_cast<const Four *>(B + I);
    *reinterpret_cast<Four *>(To + I) = X > Y ? X : Y;
    __asm__("");
  }
}

} // namespace

void Graph::reset(Model M) {
  truncate(EventId{1});
  Rules = M;
  Rows = M == Model::RC11 || M == Model::PSO ? 3 : 2;
  CausesRow = Rows == 3 ? 2 : 0;
  Width = 4;
  if (!Clocks)
    Clocks = static_cast<int32_t *>(
        reserve(2 * MostEvents * 3 * MaxThreads * sizeof(int32_t)));
  std::memset(Clocks, 0, size_t{Rows} * Width * sizeof(int32_t));
  LaneCount = 0;
  openLane(EventId::None);
}

void Graph::openLane(EventId Create) {
  Lane &New = Lanes[LaneCount++];
  if (!New.Events)
    New.Events =
        static_cast<EventId *>(reserve(2 * MostEvents * sizeof(EventId)));
  New.Events[0] = Create;
  if (LaneCount > Width)
    widenClocks();
}

void Graph::widenClocks() {
  unsigned Wider = Width + 4;
  for (size_t Row = Events.size() * Rows; Row-- > 0;) {
    std::memmove(Clocks + Row * Wider, Clocks + Row * Width,
                 Width * sizeof(int32_t));
    std::memset(Clocks + Row * Wider + Width, 0, 4 * sizeof(int32_t));
  }
  Width = Wider;
}

EventId Graph::oldestVisible(LaneId L, const Cell &C) const {
  const int32_t *Seen = happensBefore(tip(L));
  for (EventId Id = C.Newest;; Id = Events[raw(Id)].Before) {
    const Event &Write = (*this)[Id];
    if (holds(Seen, Write))
      return Id;
    for (EventId R = Write.FirstReader; R != EventId::None;
         R = (*this)[R].NextReader)
      if (holds(Seen, (*this)[R]))
        return Id;
  }
}

void Graph::link(Event &E, EventId Id) {
  Event &Source = (*this)[E.Source];
  E.Earlier = E.Where->Latest;
  E.Where->Latest = Id;
  if (!E.Writes) {
    E.NextReader = Source.FirstReader;
    Source.FirstReader = Id;
    return;
  }
  E.Before = E.Source;
  E.After = Source.After;
  (E.After == EventId::None ? E.Where->Newest : (*this)[E.After].Before) = Id;
  Source.After = Id;
}

inline void Graph::count(const Event &E, int Change) {
  if (E.Kind == EventKind::Access)
    WeakAccesses += E.Ordering != Order::SeqCst ? Change : 0;
  else if (E.Kind == EventKind::Fence && E.Ordering == Order::SeqCst)
    ScFences += Change;
  if (E.Block != EventId::None)
    Blocks += Change;
}

void Graph::addInitial(Cell &C, Value V) {
  EventId Id = end();
  Event &E = draft();
  Events.grow();
  E.Val = V;
  E.Where = &C;
  E.Kind = EventKind::Initial;
  E.Writes = true;
  E.Source = C.Newest;
  link(E, Id);
  (*this)[EventId::None].After = EventId::None;
  std::memset(clock(Id, 0), 0, size_t{Rows} * Width * sizeof(int32_t));
}

EventId Graph::add() {
  EventId Id = end();
  Event &E = *Events.grow();
  Lane &Own = Lanes[raw(E.Lane)];
  EventId Previous = Own.Events[Own.Length];
  if (Own.Length)
    E.Published = (*this)[Previous].Published;
  E.Index = ++Own.Length;
  Own.Events[E.Index] = Id;
  if (E.Where)
    link(E, Id);
  count(E, 1);
  setClocks(E, Id, Previous);
  if (E.Kind == EventKind::Create)
    openLane(Id);
  else if (E.Kind == EventKind::Join)
    Lanes[E.Val].Join = Id;
  return Id;
}

void Graph::addPart(EventId Source, Value V) {
  EventId Id = end();
  Event &E = *Events.grow();
  E = Events[raw(Id) - 1];
  ++E.Part;
  E.Val = V;
  E.Where = (*this)[Source].Where;
  E.Source = Source;
  E.NextReader = EventId::None;
  link(E, Id);

  // Each part knows what any part has read.
  EventId First = firstPartOf(Id);
  if (E.Reads) {
    join(clock(First, 0), clock(First, 0), message(Source), Width);
    join(clock(First, CausesRow), causes(First), causes(Source), Width);
  }
  setHardwareMessage((*this)[First], First);
  for (EventId Part : partsOf(Id) | std::views::drop(1))
    assign(clock(Part, 0), clock(First, 0), Rows * Width);
}

void Graph::truncate(EventId End) {
  while (end() > End) {
    const Event &E = Events.pop();
    if (Cell *C = E.Where) {
      C->Latest = E.Earlier;
      if (E.Writes) {
        (*this)[E.Before].After = E.After;
        (E.After == EventId::None ? C->Newest : (*this)[E.After].Before) =
            E.Before;
      } else {
        (*this)[E.Source].FirstReader = E.NextReader;
      }
      if (E.Kind == EventKind::Initial || E.Part)
        continue;
    } else if (E.Kind == EventKind::Create) {
      --LaneCount;
    } else if (E.Kind == EventKind::Join) {
      Lanes[E.Val].Join = EventId::None;
    }
    --Lanes[raw(E.Lane)].Length;
    count(E, -1);
  }
}

inline void Graph::setClocks(const Event &E, EventId Id, EventId Previous) {
  unsigned Self = raw(E.Lane);
  EventId From = E.Reads                     ? E.Source
                 : E.Kind == EventKind::Join ? tip(static_cast<LaneId>(E.Val))
                                             : EventId::None;
  if (CausesRow) {
    int32_t *Causes = clock(Id, CausesRow);
    join(Causes, causes(Previous), causes(From), Width);
    Causes[Self] = E.Index;
  }

  // Every load of the hardware acquires.
  bool Acquires = Rules == Model::RC11 ? acquires(E.Ordering)
                                       : !(E.Flags & Operation::Announces);
  const int32_t *Learnt = E.Kind == EventKind::Join ? happensBefore(From)
                          : Acquires                ? message(From)
                                                    : message(EventId::None);
  int32_t *Own = clock(Id, 0);
  join(Own, happensBefore(Previous), Learnt, Width);
  Own[Self] = E.Index;

  if (Rules == Model::RC11)
    setRc11Clocks(E, Id, Previous);
  else
    setHardwareMessage(E, Id);
}

// Synchronisation as in RC11, with C++20's release sequences: a release
// continues only through read-modify-writes.
inline void Graph::setRc11Clocks(const Event &E, EventId Id, EventId) {
  if (E.Kind == EventKind::Fence) {
    int32_t *Own = clock(Id, 0);
    for (int32_t I = E.Index - 1; I > 0 && acquires(E.Ordering); --I) {
      const Event &Past = (*this)[at(E.Lane, I)];
      if (Past.Kind == EventKind::Fence && acquires(Past.Ordering))
        break;
      if (Past.Reads)
        join(Own, Own, message(Past.Source), Width);
    }
    if (releases(E.Ordering))
      (*this)[Id].Published = Id;
  } else if (E.Writes) {
    EventId Released = releases(E.Ordering) ? Id : E.Published;
    if (E.Unfenced && !(E.Flags & Operation::Announces))
      Released = EventId::None;
    join(message(Id), happensBefore(Released),
         message(E.Reads ? E.Source : EventId::None), Width);
  }
}

// Whoever reads a store sees all that its thread had seen of other threads. It
// sees the thread's own earlier stores only if this one could not pass them.
inline void Graph::setHardwareMessage(const Event &E, EventId Id) {
  if (E.Buffering == Drain::Full ||
      (E.Kind == EventKind::Fence && releases(E.Ordering)))
    (*this)[Id].Published = Id;
  if (!E.Writes)
    return;
  int32_t *Message = message(Id);
  if (E.Flags & Operation::Announces) [[unlikely]]
    return join(Message, happensBefore(Id), message(E.Source), Width);
  assign(Message, happensBefore(E.Unfenced ? EventId::None : Id), Width);
  if (Rules == Model::PSO && E.Buffering == Drain::Store &&
      !releases(E.Ordering))
    Message[raw(E.Lane)] = (*this)[E.Published].Index;
}

} // namespace fencepost::graph
