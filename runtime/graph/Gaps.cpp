// A gap displaces a cell from its first write there until its last, which puts
// the value back. Another thread notices the gap if it uses a value of that
// window, or writes in it, except by additions that commute with the gap's own.
// It notices a lock that the gap takes only by failing to take it. The graph
// does not show who has read a plain write, only that a later one follows some
// access of another thread's.
//
// A gap is *needed* if it is noticed, or notices another. Any other gap can be
// removed without changing a result, or which gaps are needed. So if some
// execution has N gaps in a row that are all needed, its shortest such prefix
// has no more than N + 1 returns in any row, and a search that allows N + 1
// returns meets it.

#include "graph/Gaps.h"

#include "program/Operation.h"

#include <algorithm>
#include <map>

namespace fencepost::graph {
namespace {

/// The events of a thread between two spurious returns in a row.
struct Gap {
  ThreadIndex Thread;
  int32_t From, To;
  unsigned Ordinal; ///< In its row, from one.
  bool Needed = false;

  bool holds(const Event &E) const {
    return E.Thread == Thread && E.Position > From && E.Position < To;
  }
};

class Survey {
public:
  explicit Survey(const Graph &G) : G(G) {}

  unsigned run();

private:
  void findGaps(ThreadIndex);
  void examine(Gap &);
  void examineWindow(Gap &, EventId First, EventId Last);
  void examineReaders(Gap &, const Event &Write);
  void notice(Gap &, const Event &By);

  const Graph &G;
  std::vector<Gap> Gaps;
};

void Survey::findGaps(ThreadIndex T) {
  int32_t Previous = 0;
  for (int32_t I = 1; I <= G.length(T); ++I) {
    const Event &E = G[G.at(T, I)];
    if (E.Kind != EventKind::Other || !E.Val)
      continue;
    if (E.Val > 1)
      Gaps.push_back({T, Previous, I, static_cast<unsigned>(E.Val - 1)});
    Previous = I;
  }
}

void Survey::notice(Gap &Noticed, const Event &By) {
  if (By.Thread == Noticed.Thread)
    return;
  Noticed.Needed = true;
  for (Gap &Other : Gaps)
    Other.Needed |= Other.holds(By);
}

void Survey::examineReaders(Gap &Its, const Event &Write) {
  for (EventId R = Write.FirstReader; R != EventId::None; R = G[R].NextReader)
    notice(Its, G[R]);
}

void Survey::examineWindow(Gap &Its, EventId First, EventId Last) {
  bool OnlyAdds = G[Last].Adds;
  for (EventId Id = First; Id != Last; Id = G[Id].After)
    OnlyAdds &= G[Id].Adds;
  // A write that was placed just before the window later on.
  Its.Needed |= !OnlyAdds && G[G[First].Before].Val != G[Last].Val;
  for (EventId Id = First; Id != Last; Id = G[Id].After) {
    examineReaders(Its, G[Id]);
    if (!OnlyAdds || !(G[Id].Flags & Operation::Discarded))
      notice(Its, G[Id]);
  }
}

void Survey::examine(Gap &Its) {
  std::map<const Cell *, std::pair<EventId, EventId>> Windows;
  for (int32_t I = Its.From; I < Its.To; ++I) {
    for (EventId Id : G.partsOf(G.at(Its.Thread, I))) {
      const Event &E = G[Id];
      if (E.Overwrites)
        for (Gap &Other : Gaps)
          Other.Needed |= &Other == &Its || Other.Thread != Its.Thread;
      if (E.Writes && (E.Flags & Operation::Quiet))
        examineReaders(Its, E);
      else if (E.Writes)
        Windows.try_emplace(E.Where, Id, Id).first->second.second = Id;
    }
  }
  for (const auto &[Where, Window] : Windows)
    examineWindow(Its, Window.first, Window.second);
}

unsigned Survey::run() {
  for (unsigned T = 0; T < G.threads(); ++T)
    findGaps(static_cast<ThreadIndex>(T));
  for (Gap &Each : Gaps)
    examine(Each);
  unsigned Most = 0, Row = 0;
  for (const Gap &Each : Gaps) {
    if (Each.Ordinal == 1)
      Row = 0;
    Row += Each.Needed && Each.Ordinal == Row + 1;
    Most = std::max(Most, Row);
  }
  return Most + 1;
}

} // namespace

unsigned neededSpuriousReturns(const Graph &G) { return Survey(G).run(); }

} // namespace fencepost::graph
