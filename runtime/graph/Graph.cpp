// Adds and removes events, and keeps their porf prefixes.

#include "graph/Graph.h"

#include "graph/Clocks.h"

#include <cstring>

namespace fencepost::graph {

void Graph::reset(bool SharesClock) {
  truncate(EventId{1});
  Rows = SharesClock ? 2 : 3;
  PorfRow = SharesClock ? 0 : 2;
  Width = 4;
  std::memset(Clocks.data(), 0, size_t{Rows} * Width * sizeof(int32_t));
  ThreadCount = 0;
  openThread(EventId::None);
}

void Graph::openThread(EventId Create) {
  ThreadEvents &New = Threads[ThreadCount++];
  if (!New.Events.created())
    New.Events.create(Capacity);
  New.Events[0] = Create;
  if (ThreadCount > Width)
    widenClocks();
}

void Graph::widenClocks() {
  unsigned Wider = Width + 4;
  for (size_t Row = Events.size() * Rows; Row-- > 0;) {
    std::memmove(Clocks.data() + Row * Wider, Clocks.data() + Row * Width,
                 Width * sizeof(int32_t));
    std::memset(Clocks.data() + Row * Wider + Width, 0, 4 * sizeof(int32_t));
  }
  Width = Wider;
}

EventId Graph::oldestVisible(ThreadIndex T, const Cell &C) const {
  const int32_t *Seen = happensBefore(tip(T));
  for (EventId Id = C.Newest;; Id = Events[raw(Id)].Before) {
    const Event &Write = (*this)[Id];
    ++Effort;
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
  ThreadEvents &Own = Threads[raw(E.Thread)];
  EventId Previous = Own.Events[Own.Length];
  if (Own.Length)
    E.Published = (*this)[Previous].Published;
  E.Position = ++Own.Length;
  Own.Events[E.Position] = Id;
  if (E.Where)
    link(E, Id);
  count(E, 1);
  if (PorfRow) {
    int32_t *Prefix = clock(Id, PorfRow);
    joinClocks(Prefix, porfPrefix(Previous), porfPrefix(awaitedBy(E)), Width);
    Prefix[raw(E.Thread)] = E.Position;
  }
  if (E.Kind == EventKind::Create)
    openThread(Id);
  else if (E.Kind == EventKind::Join)
    Threads[E.Val].Join = Id;
  return Id;
}

EventId Graph::addPart(EventId Source, Value V) {
  EventId Id = end();
  Event &E = *Events.grow();
  E = Events[raw(Id) - 1];
  ++E.Part;
  E.Val = V;
  E.Where = (*this)[Source].Where;
  E.Source = Source;
  E.NextReader = EventId::None;
  link(E, Id);
  if (EventId First = firstPartOf(Id); E.Reads)
    joinClocks(clock(First, PorfRow), porfPrefix(First), porfPrefix(Source),
               Width);
  return Id;
}

void Graph::shareClocks(EventId Part) {
  for (EventId Each : partsOf(Part) | std::views::drop(1))
    assignClock(clock(Each, 0), clock(firstPartOf(Part), 0), Rows * Width);
}

void Graph::makePromise(int32_t Position) {
  EventId Id = newest();
  ThreadIndex T = (*this)[Id].Thread;
  int32_t Length = --Threads[raw(T)].Length;
  for (EventId Part : partsOf(Id)) {
    (*this)[Part].Position = Position;
    (*this)[Part].IsOpen = true;
    clock(Part, 0)[raw(T)] = clock(Part, PorfRow)[raw(T)] = Length;
  }
  ++Promises;
  ++OpenPromises;
}

void Graph::keep(EventId Promise) {
  EventId Mark = end();
  Event &Made = *Events.grow();
  ThreadEvents &Own = Threads[raw(Made.Thread)];
  EventId Previous = Own.Events[Own.Length];
  Own.Events[++Own.Length] = Promise;
  constraintOf(Promise) = constraintOf(Mark);
  assignClock(clock(Mark, 0), clock(Promise, 0), Rows * Width);
  int32_t *Prefix = clock(Promise, PorfRow);
  assignClock(Prefix, porfPrefix(Previous), Width);
  for (EventId Part : partsOf(Promise)) {
    Event &E = (*this)[Part];
    E.Source = E.Before;
    E.Published = (*this)[Previous].Published;
    E.Ordering = Made.Ordering;
    E.Buffering = Made.Buffering;
    E.Reads = Made.Reads;
    E.AfterPlain = Made.AfterPlain;
    E.Flags = Made.Flags;
    E.Adds = Made.Adds;
    E.Overwrites = E.IsOpen = false;
    joinClocks(Prefix, Prefix, porfPrefix(awaitedBy(E)), Width);
  }
  Prefix[raw(Made.Thread)] = Own.Length;
  Made = {.Source = Promise, .Thread = Made.Thread, .Kind = EventKind::Kept};
  --OpenPromises;
}

/// The mark has just been popped, and its clocks are those of the promise.
void Graph::reopen(const Event &Kept) {
  assignClock(clock(Kept.Source, 0), clock(end(), 0), Rows * Width);
  shareClocks(Kept.Source);
  for (EventId Part : partsOf(Kept.Source)) {
    (*this)[Part].Reads = false;
    (*this)[Part].IsOpen = true;
  }
  ++OpenPromises;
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
      if (E.IsOpen) [[unlikely]] {
        --Promises;
        --OpenPromises;
        --WeakAccesses;
        continue;
      }
    } else if (E.Kind == EventKind::Kept) {
      reopen(E);
    } else if (E.Kind == EventKind::Create) {
      --ThreadCount;
    } else if (E.Kind == EventKind::Join) {
      Threads[E.Val].Join = EventId::None;
    }
    --Threads[raw(E.Thread)].Length;
    count(E, -1);
  }
}

} // namespace fencepost::graph
