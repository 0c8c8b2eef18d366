// Execution graphs, and the axioms that say which ones each model allows.
//
// The oracle shares no code with the product, and favours the papers' own
// formulas over speed.

#ifndef FENCEPOST_TEST_ORACLE_AXIOMS_H
#define FENCEPOST_TEST_ORACLE_AXIOMS_H

#include "Relation.h"

#include <bitset>
#include <cstdint>
#include <optional>
#include <set>
#include <vector>

namespace oracle {

enum class Order : uint8_t { Plain, Relaxed, Acquire, Release, AcqRel, SeqCst };

enum Model : uint8_t { SC, TSO, PSO, RC11, Arm, Riscv, ModelCount };
using Models = std::bitset<ModelCount>;

/// The models that allow load buffering.
inline constexpr Models Machines{1 << Arm | 1 << Riscv};

inline constexpr int None = -1;
/// The source of a read that has taken a value which is yet to be written.
inline constexpr int Awaited = -2;
inline constexpr size_t MaxEvents = 64;

/// The reads that a value comes from.
struct Dependencies {
  EventSet Computed = 0;
  EventSet Picked = 0; ///< They only chose it among other values.

  EventSet all() const { return Computed | Picked; }
};

struct Event {
  /// Link is a thread's start or finish, or a create or join.
  enum Kind : uint8_t { Read, Write, Fence, Link };

  Kind Is = Link;
  Order Ordering = Order::Plain;
  /// Of a compare-exchange: the order that it has with the other result.
  Order OtherOrdering = Order::Plain;
  /// Part of a read-modify-write, failed or not. Such a Write directly follows
  /// its Read.
  bool InUpdate = false;
  bool IsCompareExchange = false;
  bool IsLock = false; ///< A library's lock or unlock.
  int Thread = 0;
  size_t Instruction = 0; ///< Of an access, in its thread's code.
  int Place = None;
  /// The write that a Read takes, or None for the initial zero. The create that
  /// a start follows, or the finish that a join follows.
  int Source = None;
  int Rank = 0; ///< A Write's position in its place's coherence order, from 1.
  uint64_t Value = 0;
  Dependencies Address, Data;
  EventSet Control = 0;  ///< The reads that earlier branches depend on.
  EventSet Compared = 0; ///< Those that decide whether an update writes.
};

/// Each event comes after its thread's earlier events. Except on the Machines,
/// it comes after its Source too.
using Graph = std::vector<Event>;

struct Judgement {
  Models Allowed;
  std::set<int> RacyPlaces; ///< Under rc11, if that allows the graph.
  /// The chains of kept pairs and of reads from other threads that each of the
  /// Machines has, if one allows the graph.
  std::optional<Relation> Causes;
};

/// Tests the graph against each of Candidates.
Judgement judge(const Graph &Events, Models Candidates);

} // namespace oracle

#endif
