// An execution graph that grows and shrinks at one end.

#ifndef FENCEPOST_GRAPH_GRAPH_H
#define FENCEPOST_GRAPH_GRAPH_H

#include "program/Program.h"
#include "support/Reserved.h"

#include <ranges>

namespace fencepost::graph {

/// Events are numbered as they are added. But for promises, that respects
/// program order and reads-from.
enum class EventId : uint32_t { None = 0 };
/// A thread's place in the order of creation of one execution.
enum class ThreadIndex : uint8_t { None = 255 };

/// The scheduled accesses of one size to one address.
struct Cell {
  Address At = Address::Null;
  unsigned Size = 0;
  EventId Newest = EventId::None; ///< The last write in coherence order.
  EventId Latest = EventId::None; ///< The access that was added last.
  /// On the trail: the last load that has this cell as its partner; see
  /// Pairs.h.
  uint64_t LatestAwaiter = 0;
};

enum class EventKind : uint8_t {
  /// A value that plain accesses left. No later access can get behind it.
  Initial,
  Access,
  Fence,
  Create,
  Join,
  Finish,
  /// Marks the point at which its thread came to the promise that is its
  /// Source.
  /// It is in no thread.
  Kept,
  Other
};

/// What a store buffer makes of an event. To pass an earlier event of its
/// thread is to take effect before that one.
enum class Drain : uint8_t {
  Full,  ///< Passes nothing, and nothing passes it.
  Load,  ///< Passes stores; nothing passes it.
  Store, ///< Passes no load.
  Inert  ///< At most a release fence.
};

/// A read-modify-write is one event that both reads and writes. A split access
/// is a run of events with one Position, of which only the first is in the
/// thread.
struct Event {
  /// What it writes. Of a Create or Join, the other thread. Of a spurious
  /// return from a wait, how many that makes in a row.
  Value Val = 0;
  Cell *Where = nullptr;
  int32_t Position = 0; ///< In its thread, from one.
  /// The write that it reads, or that a store is first placed after.
  EventId Source = EventId::None;
  EventId Before = EventId::None, After = EventId::None; ///< In coherence.
  EventId FirstReader = EventId::None, NextReader = EventId::None;
  EventId Earlier = EventId::None; ///< The cell's access added before it.
  /// The thread's last event that publishes all before it to later stores.
  EventId Published = EventId::None;
  /// The first event of its atomic block.
  EventId Block = EventId::None;
  ThreadIndex Thread = ThreadIndex::None;
  EventKind Kind = EventKind::Other;
  Order Ordering = Order::Relaxed;
  Drain Buffering = Drain::Inert;
  bool Reads = false;
  bool Writes = false;
  bool Unfenced = false;
  bool AfterPlain =
      false; ///< A plain access comes just before it in its thread.
  bool Split = false;
  uint8_t Part = 0;  ///< Its place in a split access.
  uint8_t Flags = 0; ///< Its Operation's.
  /// A plain write just after it follows another thread's access.
  bool Overwrites : 1 = false;
  bool Adds : 1 = false;        ///< It is an atomic addition or subtraction.
  bool BeforePlain : 1 = false; ///< A plain access follows it in its thread.
  /// A symmetric thread has done the same up to here, or yet may.
  bool Symmetric : 1 = false;
  /// A promise: a write that its thread has not yet come to; see Promises.h.
  bool IsOpen : 1 = false;
};

/// What orders an event in its thread, under a model that runsOutOfOrder.
struct Constraint {
  Instruction Code;
  Requirements Needs;
};

class Graph {
public:
  /// Over all threads of one execution.
  static constexpr size_t MostEvents = 1 << 20;

  /// No event has this number or a higher one: the limit is checked between
  /// steps, and a step may add several.
  static constexpr size_t Capacity = 2 * MostEvents;

  Graph() { Events.push({}); }

  /// Empties the graph. If happens-before is to be the whole porf prefix, the
  /// two share a clock.
  void reset(bool SharesClock);

  Event &operator[](EventId Id) const { return Events[raw(Id)]; }
  /// The number that the next event will have.
  EventId end() const { return static_cast<EventId>(Events.size()); }

  EventId firstPartOf(EventId Id) const {
    return EventId{raw(Id) - (*this)[Id].Part};
  }
  /// All the parts of an event's access. An event that is whole is its own.
  auto partsOf(EventId Id) const {
    uint32_t End = raw(Id) + 1;
    while (End < Events.size() && Events[End].Part)
      ++End;
    return std::views::iota(raw(firstPartOf(Id)), End) |
           std::views::transform([](uint32_t I) { return EventId{I}; });
  }

  unsigned threads() const { return ThreadCount; }
  int32_t length(ThreadIndex T) const { return Threads[raw(T)].Length; }
  EventId at(ThreadIndex T, int32_t Position) const {
    return Threads[raw(T)].Events[Position];
  }
  /// The thread's last event, or else the Create that it starts from.
  EventId tip(ThreadIndex T) const { return at(T, length(T)); }
  EventId joinOf(ThreadIndex T) const { return Threads[raw(T)].Join; }

  /// Lets a new thread start from the clocks of another Create than its own.
  void startFrom(ThreadIndex T, EventId Create) {
    Threads[raw(T)].Events[0] = Create;
  }

  // An event has three clocks. Each has an entry for each thread: how many of
  // its events are included. The model's rules set the first two; see
  // Consistency.

  int32_t *happensBefore(EventId Id) const { return clock(Id, 0); }
  /// What a read that acquires from this write comes to happen after.
  int32_t *releaseView(EventId Id) const { return clock(Id, 1); }
  /// The event, and all before it by program order and reads-from.
  const int32_t *porfPrefix(EventId Id) const { return clock(Id, PorfRow); }
  unsigned clockWidth() const { return Width; }
  static bool holds(const int32_t *Clock, const Event &E) {
    return E.Kind == EventKind::Initial || E.Position <= Clock[raw(E.Thread)];
  }

  /// The event just before one in its thread, or else the thread's Create.
  EventId previous(const Event &E) const {
    return at(E.Thread, E.Position - 1);
  }
  /// The event of another thread, if any, that one waits for: the write that it
  /// reads, or the end of the thread that it joins.
  EventId awaitedBy(const Event &E) const {
    return E.Reads                     ? E.Source
           : E.Kind == EventKind::Join ? tip(static_cast<ThreadIndex>(E.Val))
                                       : EventId::None;
  }

  /// Whether a read-modify-write has claimed the place after this write.
  bool isTaken(const Event &Write) const {
    return Write.After != EventId::None && (*this)[Write.After].Reads;
  }

  /// The oldest write that the thread's next access to a cell may read or
  /// follow, by coherence.
  EventId oldestVisible(ThreadIndex, const Cell &) const;

  /// The place for the next event, to be filled in before add.
  Event &draft() { return *Events.end() = {}; }
  /// Adds the draft, of which these are set: Val, Where, Source, Block and all
  /// from Thread on. A Create opens the next thread.
  EventId add();
  /// Gives the newest access another part, in the cell of Source.
  EventId addPart(EventId Source, Value);
  /// Gives each part of an access the clocks of its first.
  void shareClocks(EventId Part);
  void addInitial(Cell &, Value);
  void truncate(EventId End);

  /// Takes the newest access, a store, out of its thread again. It is to be the
  /// thread's event at a later position.
  void makePromise(int32_t Position);
  /// Makes a promise the next event of its thread, as the draft describes that.
  void keep(EventId Promise);
  /// The first part of the event that was last added or kept.
  EventId newest() const {
    const Event &Last = Events[Events.size() - 1];
    return Last.Kind == EventKind::Kept ? Last.Source
                                        : firstPartOf(EventId{raw(end()) - 1});
  }
  /// How many promises have been made, and how many of them are yet to be kept.
  unsigned promises() const { return Promises; }
  unsigned openPromises() const { return OpenPromises; }

  /// Of an event's first part, or of the draft.
  Constraint &constraintOf(EventId Id) const { return Constraints[raw(Id)]; }
  const Labels *Sets = nullptr; ///< For the labels in those.

  /// How many events have been looked at. Whoever walks the graph adds to it.
  mutable uint64_t Effort = 0;

  unsigned scFences() const { return ScFences; }
  /// How many accesses are weaker than seq_cst.
  unsigned weakAccesses() const { return WeakAccesses; }
  unsigned blocks() const { return Blocks; }

private:
  struct ThreadEvents {
    ReservedArray<EventId> Events;
    int32_t Length = 0;
    EventId Join = EventId::None;
  };

  int32_t *clock(EventId Id, unsigned Row) const {
    return Clocks.data() + (size_t{raw(Id)} * Rows + Row) * Width;
  }

  void link(Event &, EventId);
  void count(const Event &, int Change);
  void openThread(EventId Create);
  void widenClocks();
  [[gnu::cold]] void reopen(const Event &Kept);

  ReservedStack<Event> Events{Capacity};
  std::array<ThreadEvents, MaxThreads> Threads;
  unsigned ThreadCount = 0;

  ReservedArray<int32_t> Clocks{Capacity * 3 * MaxThreads};
  unsigned Width = 0; ///< Of a clock: a multiple of four.
  unsigned Rows = 0;
  unsigned PorfRow = 0;

  ReservedArray<Constraint> Constraints{Capacity};
  unsigned ScFences = 0, WeakAccesses = 0, Blocks = 0;
  unsigned Promises = 0, OpenPromises = 0;
};

/// Something that a search notes beside each event. It outlasts the event.
template <typename Note> class PerEvent {
public:
  Note &operator[](EventId Id) const { return Notes[raw(Id)]; }

private:
  ReservedArray<Note> Notes{Graph::Capacity};
};

template <typename Note> struct PerIndex : std::array<Note, MaxThreads> {
  Note &operator[](ThreadIndex I) { return this->data()[raw(I)]; }
  const Note &operator[](ThreadIndex I) const { return this->data()[raw(I)]; }
};

} // namespace fencepost::graph

#endif
