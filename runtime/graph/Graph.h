// An execution graph that grows and shrinks at one end.

#ifndef FENCEPOST_GRAPH_GRAPH_H
#define FENCEPOST_GRAPH_GRAPH_H

#include "model/Model.h"
#include "support/Reserved.h"

#include <ranges>
#include <vector>

namespace fencepost::graph {

/// Events are numbered as they are added, which respects program order and
/// reads-from.
enum class EventId : uint32_t { None = 0 };
/// A thread's place in the order of creation of one execution.
enum class LaneId : uint8_t { None = 255 };

/// The scheduled accesses of one size to one address.
struct Cell {
  Address At = Address::Null;
  unsigned Size = 0;
  EventId Newest = EventId::None; ///< The last write in coherence order.
  EventId Latest = EventId::None; ///< The access that was added last.
};

enum class EventKind : uint8_t {
  /// A value that plain accesses left. No later access can get behind it.
  Initial,
  Access,
  Fence,
  Create,
  Join,
  Finish,
  Other
};

/// What a store buffer makes of an event.
enum class Drain : uint8_t {
  Full,  ///< Passes nothing, and nothing passes it.
  Load,  ///< Passes stores; nothing passes it.
  Store, ///< Passes no load.
  Inert  ///< At most a release fence.
};

/// A read-modify-write is one event that both reads and writes. A split access
/// is a run of events with one Index, of which only the first is in the lane.
struct Event {
  /// What it writes. Of a Create or Join, the other lane. Of a spurious return
  /// from a wait, how many that makes in a row.
  Value Val = 0;
  Cell *Where = nullptr;
  int32_t Index = 0; ///< In its lane, from one.
  /// The write that it reads, or that a store is first placed after.
  EventId Source = EventId::None;
  EventId Before = EventId::None, After = EventId::None; ///< In coherence.
  EventId FirstReader = EventId::None, NextReader = EventId::None;
  EventId Earlier = EventId::None; ///< The cell's access added before it.
  /// The lane's last event that publishes all before it to later stores.
  EventId Published = EventId::None;
  /// The first event of its atomic block.
  EventId Block = EventId::None;
  LaneId Lane = LaneId::None;
  EventKind Kind = EventKind::Other;
  Order Ordering = Order::Relaxed;
  Drain Buffering = Drain::Inert;
  bool Reads = false;
  bool Writes = false;
  bool Unfenced = false;
  bool AfterPlain = false; ///< A plain access comes just before it in its lane.
  bool Split = false;
  uint8_t Part = 0;  ///< Its place in a split access.
  uint8_t Flags = 0; ///< Its Operation's.
  /// A plain write just after it follows another thread's access.
  bool Overwrites : 1 = false;
  bool Adds : 1 = false; ///< It is an atomic addition or subtraction.
};

class Graph {
public:
  /// Over all threads of one execution.
  static constexpr size_t MostEvents = 1 << 20;

  Graph() {
    Events.create(2 * MostEvents);
    Events.push({});
  }
  Graph(const Graph &) = delete;
  Graph &operator=(const Graph &) = delete;

  /// Empties the graph for a search under a model.
  void reset(Model);
  Model model() const { return Rules; }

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

  unsigned lanes() const { return LaneCount; }
  int32_t length(LaneId L) const { return Lanes[raw(L)].Length; }
  EventId at(LaneId L, int32_t Index) const {
    return Lanes[raw(L)].Events[Index];
  }
  /// The lane's last event, or else the Create that it starts from.
  EventId tip(LaneId L) const { return at(L, length(L)); }
  EventId joinOf(LaneId L) const { return Lanes[raw(L)].Join; }

  /// Lets a new lane start from the clocks of another Create than its own.
  void startFrom(LaneId L, EventId Create) { Lanes[raw(L)].Events[0] = Create; }

  /// Clocks have an entry for each lane: how many of its events come before,
  /// the event itself included.
  const int32_t *happensBefore(EventId Id) const { return clock(Id, 0); }
  /// By program order and reads-from.
  const int32_t *causes(EventId Id) const { return clock(Id, CausesRow); }
  static bool holds(const int32_t *Clock, const Event &E) {
    return E.Kind == EventKind::Initial || E.Index <= Clock[raw(E.Lane)];
  }

  /// Whether a read-modify-write has claimed the place after this write.
  bool isTaken(const Event &Write) const {
    return Write.After != EventId::None && (*this)[Write.After].Reads;
  }

  /// The oldest write that the lane's next access to a cell may read or follow,
  /// by coherence.
  EventId oldestVisible(LaneId, const Cell &) const;

  /// The place for the next event, to be filled in before add.
  Event &draft() { return *Events.end() = {}; }
  /// Adds the draft, of which these are set: Val, Where, Source, Block and all
  /// from Lane on. A Create opens the next lane.
  EventId add();
  /// Gives the newest access another part, in the cell of Source.
  void addPart(EventId Source, Value);
  void addInitial(Cell &, Value);
  void truncate(EventId End);

  unsigned scFences() const { return ScFences; }
  /// How many accesses are weaker than seq_cst.
  unsigned weakAccesses() const { return WeakAccesses; }
  unsigned blocks() const { return Blocks; }

private:
  struct Lane {
    EventId *Events = nullptr;
    int32_t Length = 0;
    EventId Join = EventId::None;
  };

  int32_t *clock(EventId Id, unsigned Row) const {
    return Clocks + (size_t{raw(Id)} * Rows + Row) * Width;
  }
  /// What a read that acquires from this write learns.
  int32_t *message(EventId Id) const { return clock(Id, MessageRow); }

  void link(Event &, EventId);
  void count(const Event &, int Change);
  void openLane(EventId Create);
  void widenClocks();
  void setClocks(const Event &, EventId, EventId Previous);
  void setRc11Clocks(const Event &, EventId, EventId Previous);
  void setHardwareMessage(const Event &, EventId);

  static constexpr unsigned MessageRow = 1;

  Model Rules = Model::SC;
  ReservedStack<Event> Events;
  std::array<Lane, MaxThreads> Lanes;
  unsigned LaneCount = 0;

  int32_t *Clocks = nullptr;
  unsigned Width = 0; ///< Of a clock: a multiple of four.
  unsigned Rows = 0;
  unsigned CausesRow = 0;

  unsigned ScFences = 0, WeakAccesses = 0, Blocks = 0;
};

} // namespace fencepost::graph

#endif
