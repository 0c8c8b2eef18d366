// The fixture of tests that run a Coordinator over the fake tree.

#ifndef FENCEPOST_TEST_UNIT_WORKERS_SEARCHING_H
#define FENCEPOST_TEST_UNIT_WORKERS_SEARCHING_H

#include "FakeTree.h"
#include "options/Options.h"
#include "workers/Coordinator.h"
#include "workers/Signals.h"

#include <atomic>
#include <gtest/gtest.h>
#include <sys/mman.h>
#include <unistd.h>

namespace fencepost::test {

class Searching : public testing::Test {
protected:
  /// Counts across all the processes of a test.
  struct Tally {
    std::atomic<unsigned> Leaves = 0;
    std::atomic<unsigned> Events = 0;
  };

  Searching() {
    fakeTree() = {};
    watchForInterrupts(0);
    Whole = exploreWhole(Search);
    Leaves = allLeaves(Search);
  }
  ~Searching() override {
    stopWorkers();
    watchForInterrupts(0);
    munmap(Seen, sizeof(Tally));
  }

  graph::UnitReport searchToTheEnd() {
    Coordinator Driver(Given, fakeSearch(), Search, {});
    while (!Driver.finished())
      Driver.advance(20 * FakeTree::StepsPerLeaf);
    return Driver.advance(1);
  }

  void expectWhole(const graph::UnitReport &Totals) const {
    EXPECT_EQ(Totals.End, graph::Ending::Done);
    EXPECT_EQ(Totals.Executions, Whole.Executions);
    EXPECT_EQ(Totals.DeadEnds, Whole.DeadEnds);
    EXPECT_TRUE(Totals.Outcomes == Whole.Outcomes);
  }

  /// The leaf so far through an undivided search.
  const Path &leafAt(size_t Percent) const {
    return Leaves[Leaves.size() * Percent / 100];
  }

  bool inWorker() const { return getpid() != Tester; }

  Options Given;
  graph::Settings Search{.Outcomes = true};
  graph::UnitReport Whole;
  std::vector<Path> Leaves;
  pid_t Tester = getpid();
  Tally *Seen = new (mmap(nullptr, sizeof(Tally), PROT_READ | PROT_WRITE,
                          MAP_SHARED | MAP_ANONYMOUS, -1, 0)) Tally;
};

} // namespace fencepost::test

#endif
