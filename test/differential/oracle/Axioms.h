// Execution graphs, and the axioms that say which ones each model allows.
//
// The oracle shares no code with the product, and favours the papers' own
// formulas over speed.

#ifndef FENCEPOST_TEST_ORACLE_AXIOMS_H
#define FENCEPOST_TEST_ORACLE_AXIOMS_H

#include <bitset>
#include <cstdint>
#include <set>
#include <vector>

namespace oracle {

enum class Order : uint8_t { Plain, Relaxed, Acquire, Release, AcqRel, SeqCst };

enum Model : uint8_t { SC, TSO, PSO, RC11, ModelCount };
using Models = std::bitset<ModelCount>;

inline constexpr int None = -1;
inline constexpr size_t MaxEvents = 64;

struct Event {
  /// Link is a thread's start or finish, or a create or join.
  enum Kind : uint8_t { Read, Write, Fence, Link };

  Kind Is = Link;
  Order Ordering = Order::Plain;
  /// Part of a read-modify-write, failed or not. Such a Write directly follows
  /// its Read.
  bool InUpdate = false;
  int Thread = 0;
  int Place = None;
  /// The write that a Read takes, or None for the initial zero. The create that
  /// a start follows, or the finish that a join follows.
  int Source = None;
  int Rank = 0; ///< A Write's position in its place's coherence order, from 1.
  uint64_t Value = 0;
};

/// Each event comes after its Source and its thread's earlier events, so
/// program order and reads-from have no cycle.
using Graph = std::vector<Event>;

struct Judgement {
  Models Allowed;
  std::set<int> RacyPlaces; ///< Under rc11, if that allows the graph.
};

/// Tests the graph against each of Candidates.
Judgement judge(const Graph &Events, Models Candidates);

} // namespace oracle

#endif
