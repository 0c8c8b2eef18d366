// Accesses of different sizes to one word, on a machine.
//
// When two such accesses are found unordered, their ends become boundaries, and
// the search starts again. An access that spans a boundary is then split: it
// has a part in each cell, with a source of its own, and all its parts take
// effect at one instant (Alglave, Deacon, Grisenthwaite, Hacquard and Maranget,
// TOPLAS 2021). An alternative gives a source to every part.

#ifndef FENCEPOST_GRAPH_MIXEDSIZES_H
#define FENCEPOST_GRAPH_MIXEDSIZES_H

#include "graph/Postponement.h"
#include "graph/Recording.h"

namespace fencepost::graph {

class MixedSizes {
public:
  MixedSizes(Execution &X, Postponement &Reads, Recording &Records)
      : X(X), G(X.G), Reads(Reads), Records(Records) {}

  void reset(Model);
  /// Whether the search has any boundary.
  bool splitsAny() const { return AnyBoundary; }
  bool isSplit(const Operation &Op) {
    return AnyBoundary && !cellsOfParts(Op).empty();
  }

  /// Brings a cell up to date with memory before a thread accesses it. Plain
  /// accesses, and those of other sizes, may have written it. False if one of
  /// the latter is not ordered before the thread, so that the search must stop.
  bool prepare(ThreadIndex, Cells::Entry &);
  /// As prepare, for a cell that no thread is yet to access.
  void catchUp(Cell &);

  /// Adds the events of an alternative, split or not, and returns the first.
  EventId add(ThreadIndex T, const Alternative &A) {
    if (A.Sources) [[unlikely]]
      return addParts(T, X.SourceLists[A.Sources], A.Does);
    X.draft(T, A);
    return X.addDraft();
  }

  // For a thread whose next operation isSplit.

  /// As Alternatives::list.
  [[gnu::noinline]] bool list(ThreadIndex, ReservedStack<Alternative> &);
  /// As Alternatives::onNewest.
  Alternative onNewest(ThreadIndex);
  /// Adds an event for each part, and returns the first.
  [[gnu::noinline]] EventId addParts(ThreadIndex, Interner::Words Sources,
                                     const Effect &);

private:
  class Combiner;

  [[gnu::cold]] bool followsOtherSizes(ThreadIndex, const Cells::Entry &);
  void learnBoundaries(const Cell &Within, const Cell &Of);
  /// Empty if the access is whole.
  std::span<Cells::Entry *const> cellsOfParts(const Operation &);
  Alternative combine(Interner::Words Sources);

  Execution &X;
  Graph &G;
  Postponement &Reads;
  Recording &Records;
  uint64_t Searches = 0; ///< Counts the calls of reset.
  Model Rules = Model::SC;
  bool AnyBoundary = false;
};

} // namespace fencepost::graph

#endif
