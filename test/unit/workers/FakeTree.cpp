// Walks the fake tree depth-first, within a budget.

#include "FakeTree.h"

#include <utility>

namespace fencepost {
namespace {

using graph::Postpone;
using test::FakeTree;
using test::fakeTree;

uint64_t mix(uint64_t Hash, uint64_t More) {
  Hash = (Hash + More + 1) * 0x9e3779b97f4a7c15;
  return Hash ^ Hash >> 29;
}

class Walk {
public:
  Walk(const graph::Settings &Search, const Facts &Known, uint64_t Budget)
      : Search(Search), Budget(Budget), Report{.Known = Known} {}

  graph::UnitReport run(const Path &Prefix) {
    Here = Prefix;
    if (Here.empty() || Here.back() == Postpone) {
      visit();
    } else {
      Here.pop_back();
      visitFrom(Prefix.back());
    }
    for (const Path &Needed : Wanted)
      Report.Postponed.push_back({Needed});
    return Report;
  }

private:
  uint64_t hash() const {
    uint64_t Hash =
        mix(mix(fakeTree().Seed, raw(Search.MemoryModel)), Report.Known.size());
    for (uint32_t Step : Here)
      Hash = mix(Hash, Step);
    return Hash;
  }

  bool stopped() const {
    return Report.Steps >= Budget || Report.End != graph::Ending::Done;
  }

  void visitLeaf() {
    Report.Steps += FakeTree::StepsPerLeaf;
    if (fakeTree().AtLeaf)
      fakeTree().AtLeaf(Here, Report);
    uint64_t Hash = hash();
    ++Report.Executions;
    Report.DeadEnds += Hash % 3;
    std::string Name;
    Path Above;
    for (uint32_t Step : Here) {
      Above.push_back(Postpone);
      if (Step != Postpone && mix(Hash, Above.size()) % 7 == 0)
        Wanted.insert(Above);
      Above.back() = Step;
      Name += std::to_string(Step) + " ";
    }
    if (Search.Outcomes)
      Report.Outcomes.insert(Name);
  }

  void visitFrom(uint32_t First) {
    uint64_t Alternatives = 1 + hash() % 3;
    for (Here.push_back(First); Here.back() < Alternatives; ++Here.back()) {
      if (stopped()) {
        Report.Remaining.push_back({Here});
        break;
      }
      visit();
    }
    Here.pop_back();
  }

  void visit() {
    if (Here.size() == fakeTree().Depth) {
      visitLeaf();
      return;
    }
    visitFrom(0);
    Here.push_back(Postpone);
    if (!stopped() && Wanted.erase(Here))
      visit();
    Here.pop_back();
  }

  graph::Settings Search;
  uint64_t Budget;
  graph::UnitReport Report;
  Path Here;
  std::set<Path> Wanted;
};

} // namespace

graph::Explorer &test::fakeSearch() {
  static struct : graph::Explorer {
    graph::UnitReport explore(const graph::Settings &Search, const Facts &Known,
                              const graph::WorkUnit &Unit,
                              uint64_t Budget) override {
      return Walk(Search, Known, Budget).run(Unit.Prefix);
    }
  } Walker;
  return Walker;
}

FakeTree &test::fakeTree() {
  static FakeTree Tree;
  return Tree;
}

graph::UnitReport test::exploreWhole(const graph::Settings &Search,
                                     const Facts &Known) {
  return test::fakeSearch().explore(Search, Known, {}, UINT64_MAX);
}

std::vector<Path> test::allLeaves(const graph::Settings &Search) {
  std::vector<Path> Leaves;
  auto Before = std::exchange(
      fakeTree().AtLeaf,
      [&](const Path &Leaf, graph::UnitReport &) { Leaves.push_back(Leaf); });
  exploreWhole(Search);
  fakeTree().AtLeaf = Before;
  return Leaves;
}

} // namespace fencepost
