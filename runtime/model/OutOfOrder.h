// What the machines that run a thread's steps out of order have in common.

#ifndef FENCEPOST_MODEL_OUTOFORDER_H
#define FENCEPOST_MODEL_OUTOFORDER_H

#include "model/Event.h"

#include <array>

namespace fencepost::model {

/// A seq_cst load stays after a release store on them, which on tso it does
/// not.
inline constexpr std::array OnlySc{Model::SC};

constexpr bool heedsEveryFence(Order O) { return O > Order::Relaxed; }
/// Both orders of a compare-exchange go into one instruction.
constexpr bool readAcquires(Action A) {
  return A.Kind != Action::Store &&
         (acquires(A.Ordering) || acquires(A.OtherOrdering));
}
constexpr bool writeReleases(Action A) {
  return A.Kind != Action::Load && releases(A.Ordering);
}

/// A library's update is taken for an exclusive pair, the weakest that it may
/// be.
Instruction exclusivePairFor(Action);
Guarantees guaranteesOf(const Instruction &, Action::Form);
/// What a fence of this order keeps in order on every machine. One machine's
/// instruction for it may do more.
Barrier promiseOf(Order);
/// A rough price of the ordering that an instruction asks for.
unsigned priceOf(const Instruction &);

/// Ordered-before (Pulte, Flur, Deacon, French, Sarkar and Sewell, POPL 2018),
/// as a graph whose paths are the relation. Its size is linear in the events.
///
/// Event I has node 2 * I, and node 2 * I + 1 too if it is an update that may
/// write later than it reads. A fence's node has no edge. The nodes after those
/// of the events each stand for a set of accesses, such as a thread's reads so
/// far.
class OrderedBefore {
public:
  /// Has what the machine keeps in order within each thread, and Event::After.
  /// The caller adds reads-from between threads, coherence and from-read.
  OrderedBefore(const ModelDefinition &Machine, const EventList &);

  /// The node of an event's write, or of its read. Most have one for both.
  int nodeOf(int I, bool Write) const {
    return (2 * I) + (Write && HasHalves[I] ? 1 : 0);
  }
  /// Event::None for a node that stands for a set.
  int eventOf(int Node) const {
    return Node / 2 < std::ssize(HasHalves) ? Node / 2 : Event::None;
  }
  int size() const { return static_cast<int>(Successors.size()); }
  const std::vector<int> &successors(int Node) const {
    return Successors[Node];
  }

  /// From may be Event::None, which adds nothing.
  void add(int From, int To);
  bool leads(int From, int To) const;
  /// The nodes, each after all that lead to it. Those on or after a cycle are
  /// left out.
  std::vector<int> sorted() const;
  bool isAcyclic() const { return std::ssize(sorted()) == size(); }

private:
  struct Thread;

  /// A node that follows both nodes, either of which may be Event::None.
  int unite(int A, int B);
  void addBarrier(Thread &, unsigned Pairs);
  void addDependencies(Thread &, const Event &, int I);
  void addAccess(Thread &, const Event &, int I, const Instruction &);
  void addForwarding(const EventList &, const std::vector<Instruction> &,
                     int I);

  std::vector<bool> HasHalves;
  std::vector<std::vector<int>> Successors;
};

/// Whether each thread sees each cell in coherence order, ordered-before is
/// acyclic, and it leads from neither Unordered event to the other.
bool allowedOutOfOrder(const ModelDefinition &Machine, const EventList &);

} // namespace fencepost::model

#endif
