// The basic relations of a graph, from which every model's axioms are built.

#ifndef FENCEPOST_TEST_ORACLE_EXECUTION_H
#define FENCEPOST_TEST_ORACLE_EXECUTION_H

#include "Axioms.h"

namespace oracle {

inline bool isRead(const Event &E) { return E.Is == Event::Read; }
inline bool isWrite(const Event &E) { return E.Is == Event::Write; }
inline bool isFence(const Event &E) { return E.Is == Event::Fence; }
inline bool isSeqCst(const Event &E) { return E.Ordering == Order::SeqCst; }

inline bool isAcquire(Order O) {
  return O == Order::Acquire || O >= Order::AcqRel;
}
inline bool isRelease(Order O) { return O >= Order::Release; }

/// The names are RC11's: Sb is program order, Mo coherence order, and Rb leads
/// from a read to the writes after its source. A read whose source is Awaited
/// has neither Rf nor Rb.
struct Execution {
  explicit Execution(const Graph &Events);

  /// Coherence, and the atomicity of updates. Every model asks for both.
  bool coherentPerPlace() const {
    return (Rmw & (Rb * Mo)).empty() && (Sb * Eco).irreflexive();
  }

  /// The papers' [A]: the identity on the events that pass the test.
  template <typename Predicate> Relation only(Predicate Test) const {
    Relation Result(Size);
    for (size_t I = 0; I < Size; ++I)
      Result.add(I, I, Test(Events[I]));
    return Result;
  }

  const Graph &Events;
  size_t Size = Events.size();
  Relation Sb{Size}, Spawn{Size}, Rf{Size}, Mo{Size}, Rb{Size}, Rmw{Size},
      SamePlace{Size}, Eco{Size};
};

} // namespace oracle

#endif
