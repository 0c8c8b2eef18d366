// All that the graph search asks of a memory model.
//
// The search itself keeps coherence and the atomicity of updates, and adds each
// read after its write. It takes for granted that an access may always read or
// follow the newest write, unless it belongs to a group that must be
// indivisible.

#ifndef FENCEPOST_GRAPH_CONSISTENCY_H
#define FENCEPOST_GRAPH_CONSISTENCY_H

#include "graph/Graph.h"
#include "model/Model.h"

#include <memory>

namespace fencepost::graph {

/// An access that a thread might add next.
struct Candidate {
  ThreadIndex Thread;
  EventId Source; ///< The write that it reads, or is placed after.
  Drain Buffering;
  Order Ordering;
};

class Consistency {
public:
  enum class Outlook : uint8_t {
    Allowed,
    Forbidden,
    Undecided,
    /// As Undecided. And if it is allowed, so is the same effect on each newer
    /// write.
    Monotonic
  };

  virtual ~Consistency() = default;

  /// Whether happens-before is the whole porf prefix.
  virtual bool synchronisesAlways() const = 0;
  /// Sets the happens-before clock and the release view of the newest event.
  virtual void synchronise(EventId) = 0;

  /// Precedes the candidates for one operation.
  void beginOperation() { IsFirstCandidate = true; }
  /// For a candidate whose source is not the newest write. Those for one
  /// operation must come in the reverse of coherence order. If it is Undecided,
  /// add the event and ask allowsNewest.
  virtual Outlook judgeOlder(const Candidate &) = 0;
  virtual bool allowsNewest() = 0;
  /// Whether the atomic block or the split access that ends with the newest
  /// event can still take effect at one instant, or a promise can be kept.
  virtual bool keepsNewestWhole() = 0;

protected:
  bool IsFirstCandidate = true;
};

/// The graph must outlive the rules.
std::unique_ptr<Consistency> consistencyOf(Model, Graph &);

} // namespace fencepost::graph

#endif
