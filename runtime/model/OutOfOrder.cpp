// The axioms that arm and riscv share. They differ only in their instructions.

#include "model/OutOfOrder.h"

#include <algorithm>
#include <map>
#include <utility>

namespace fencepost::model {
namespace {

bool threadsSeeCoherenceOrder(const EventList &Events) {
  std::map<std::pair<unsigned, Address>, uint64_t> Seen;
  for (const Event &E : Events)
    if (E.Cell != Address::Null &&
        E.Rank < std::exchange(Seen[{E.Thread, E.Cell}], E.Rank))
      return false;
  return true;
}

/// Reads-from within a thread orders nothing: a load may take its value from a
/// store that no other thread can see yet.
void addCommunication(OrderedBefore &Graph, const EventList &Events) {
  std::map<Address, std::multimap<uint64_t, int>> WritesTo;
  for (int I = 0; I < std::ssize(Events); ++I)
    if (Events[I].writes() && Events[I].Cell != Address::Null)
      WritesTo[Events[I].Cell].emplace(Events[I].Rank, I);
  for (int I = 0; I < std::ssize(Events); ++I) {
    const Event &E = Events[I];
    if (E.Cell == Address::Null)
      continue;
    if (E.Source != Event::None && Events[E.Source].Thread != E.Thread)
      Graph.add(Graph.nodeOf(E.Source, true), Graph.nodeOf(I, false));
    const std::multimap<uint64_t, int> &Writes = WritesTo[E.Cell];
    if (auto Next = Writes.upper_bound(E.Rank); Next != Writes.end())
      Graph.add(Graph.nodeOf(I, true), Graph.nodeOf(Next->second, true));
  }
}

bool ordersMarkedEvents(const OrderedBefore &Graph, const EventList &Events) {
  std::vector<int> Marked;
  for (int I = 0; I < std::ssize(Events); ++I)
    if (Events[I].Unordered)
      Marked.push_back(I);
  const auto Precedes = [&](int A, int B) {
    return Graph.leads(Graph.nodeOf(A, true), Graph.nodeOf(B, false));
  };
  return Marked.size() == 2 &&
         (Precedes(Marked[0], Marked[1]) || Precedes(Marked[1], Marked[0]));
}

/// A barrier between a store and a load must wait for the store, so it costs
/// the most.
unsigned priceOfBarrier(Barrier Pairs) {
  if (Pairs & WriteToRead)
    return 10;
  if (Pairs == AllButWriteToRead)
    return 5;
  return Pairs == NoBarrier ? 0 : 3;
}

} // namespace

Instruction exclusivePairFor(Action A) {
  return {.Forwards = A.Kind == Action::Update ? Instruction::ReadIfAcquired
                                               : Instruction::Nothing,
          .Acquires = readAcquires(A),
          .Releases = writeReleases(A),
          .WaitsForReads = A.Computes == Variety::Bookkeeping,
          .BranchesOnRead = A.Computes != Variety::Exclusive};
}

Guarantees guaranteesOf(const Instruction &Code, Action::Form Kind) {
  return {.Releases = Code.Releases || (Code.Before & AnyToWrite) == AnyToWrite,
          .Acquires = Code.Acquires ||
                      ((Kind == Action::Load ? Code.After : Code.Before) &
                       ReadToAny) == ReadToAny};
}

Barrier promiseOf(Order O) {
  if (O == Order::SeqCst)
    return FullBarrier;
  return static_cast<Barrier>((acquires(O) ? ReadToAny : NoBarrier) |
                              (releases(O) ? AnyToWrite : NoBarrier));
}

unsigned priceOf(const Instruction &Code) {
  return priceOfBarrier(Code.Before) + priceOfBarrier(Code.After) +
         (Code.Acquires ? (Code.PassesReleases ? 2 : 3) : 0) +
         (Code.Releases ? 2 : 0) + (Code.ReadReleases ? 2 : 0);
}

/// Each member is a node, or Event::None for the empty set.
struct OrderedBefore::Thread {
  int Reads = Event::None;
  int Writes = Event::None;
  int Releases = Event::None;
  int BeforeReads = Event::None;  ///< What every later read follows.
  int BeforeWrites = Event::None; ///< What every later write follows.
  int Branches =
      Event::None; ///< The reads that have given a control dependency.
};

OrderedBefore::OrderedBefore(const ModelDefinition &Machine,
                             const EventList &Events)
    : HasHalves(Events.size()), Successors(2 * Events.size()) {
  std::vector<Instruction> Code;
  Code.reserve(Events.size());
  std::map<unsigned, Thread> Threads;
  for (int I = 0; I < std::ssize(Events); ++I) {
    const Event &E = Events[I];
    const Instruction &Own = Code.emplace_back(Machine.InstructionOf(E));
    HasHalves[I] = E.Kind == Action::Update && !Own.IsWhole;
    Thread &T = Threads[E.Thread];
    if (E.After != Event::None) {
      T.BeforeReads = unite(T.BeforeReads, nodeOf(E.After, true));
      T.BeforeWrites = unite(T.BeforeWrites, nodeOf(E.After, true));
    }
    addBarrier(T, Own.Before & E.Trusted);
    addDependencies(T, E, I);
    if (Own.CompletesBranches)
      T.BeforeReads = unite(T.BeforeReads, T.Branches);
    const bool IsFullBarrier = E.Kind == Action::Other && E.Drains;
    if (E.reads() || E.writes() || IsFullBarrier)
      addAccess(T, E, I, Own);
    addBarrier(T, IsFullBarrier ? FullBarrier : Own.After);
    if (E.Source != Event::None && E.Source < I &&
        Events[E.Source].Thread == E.Thread)
      addForwarding(Events, Code, I);
  }
}

/// Event I reads its own thread's write. It cannot do so before that write has
/// its address and its value.
void OrderedBefore::addForwarding(const EventList &Events,
                                  const std::vector<Instruction> &Code, int I) {
  const int Write = Events[I].Source;
  for (const Dependency &Each : Events[Write].Needs)
    if (!Each.Picks &&
        (Each.For == Dependency::Address || Each.For == Dependency::Data))
      add(nodeOf(Each.On, false), nodeOf(I, false));
  const Instruction::Forwarding Kept = Code[Write].Forwards;
  if (Kept != Instruction::Nothing &&
      (Kept != Instruction::ReadIfAcquired || Code[I].Acquires))
    add(nodeOf(Write, Kept == Instruction::Write), nodeOf(I, false));
}

int OrderedBefore::unite(int A, int B) {
  if (A == Event::None || B == Event::None || A == B)
    return std::max(A, B);
  const int Both = size();
  Successors.emplace_back();
  add(A, Both);
  add(B, Both);
  return Both;
}

void OrderedBefore::addBarrier(Thread &T, unsigned Pairs) {
  if (Pairs & ReadToRead)
    T.BeforeReads = unite(T.BeforeReads, T.Reads);
  if (Pairs & WriteToRead)
    T.BeforeReads = unite(T.BeforeReads, T.Writes);
  if (Pairs & ReadToWrite)
    T.BeforeWrites = unite(T.BeforeWrites, T.Reads);
  if (Pairs & WriteToWrite)
    T.BeforeWrites = unite(T.BeforeWrites, T.Writes);
}

void OrderedBefore::addDependencies(Thread &T, const Event &E, int I) {
  for (const Dependency &Each : E.Needs) {
    const int Read = nodeOf(Each.On, false);
    if (Each.For == Dependency::Address || Each.For == Dependency::Control) {
      T.BeforeWrites = unite(T.BeforeWrites, Read);
      T.Branches = unite(T.Branches, Read);
    }
    if (Each.For == Dependency::Data && E.writes())
      add(Read, nodeOf(I, true));
    if ((Each.For == Dependency::Address ||
         Each.For == Dependency::Forwarded) &&
        !Each.Picks && E.reads())
      add(Read, nodeOf(I, false));
  }
}

/// A full barrier such as the creation of a thread counts as a read and a
/// write.
void OrderedBefore::addAccess(Thread &T, const Event &E, int I,
                              const Instruction &Code) {
  const int Read = E.Kind == Action::Store ? Event::None : nodeOf(I, false);
  const int Write = E.Kind == Action::Load ? Event::None : nodeOf(I, true);
  if (Read != Event::None) {
    add(T.BeforeReads, Read);
    if (Code.ReadReleases)
      add(unite(T.Reads, T.Writes), Read);
    if (Code.Acquires && !Code.PassesReleases)
      add(T.Releases, Read);
  }
  if (Write != Event::None) {
    add(T.BeforeWrites, Write);
    if (Code.Releases || Code.WaitsForReads)
      add(T.Reads, Write);
    if (Code.Releases)
      add(T.Writes, Write);
    if (HasHalves[I])
      add(Read, Write);
  }

  if (!Code.HidesRead)
    T.Reads = unite(T.Reads, Read);
  T.Writes = unite(T.Writes, Write);
  if (Code.Releases)
    T.Releases = unite(T.Releases, Write);
  if (Code.Acquires)
    T.BeforeReads = unite(T.BeforeReads, Read);
  if (Code.Acquires || Code.BranchesOnRead)
    T.BeforeWrites = unite(T.BeforeWrites, Read);
  if (Code.BranchesOnWrite)
    T.BeforeWrites = unite(T.BeforeWrites, Write);
}

void OrderedBefore::add(int From, int To) {
  if (From != Event::None)
    Successors[From].push_back(To);
}

bool OrderedBefore::leads(int From, int To) const {
  std::vector<bool> Reached(size());
  for (std::vector<int> Work{From}; !Work.empty() && !Reached[To];) {
    const int Node = Work.back();
    Work.pop_back();
    for (const int Next : Successors[Node])
      if (!Reached[Next]) {
        Reached[Next] = true;
        Work.push_back(Next);
      }
  }
  return Reached[To];
}

std::vector<int> OrderedBefore::sorted() const {
  std::vector<unsigned> Waiting(size());
  for (const std::vector<int> &Each : Successors)
    for (const int Next : Each)
      ++Waiting[Next];
  std::vector<int> Nodes;
  for (int Node = 0; Node < size(); ++Node)
    if (Waiting[Node] == 0)
      Nodes.push_back(Node);
  for (size_t K = 0; K < Nodes.size(); ++K)
    for (const int Next : Successors[Nodes[K]])
      if (--Waiting[Next] == 0)
        Nodes.push_back(Next);
  return Nodes;
}

bool allowedOutOfOrder(const ModelDefinition &Machine,
                       const EventList &Events) {
  if (!threadsSeeCoherenceOrder(Events))
    return false;
  OrderedBefore Graph(Machine, Events);
  addCommunication(Graph, Events);
  return Graph.isAcyclic() && !ordersMarkedEvents(Graph, Events);
}

} // namespace fencepost::model
