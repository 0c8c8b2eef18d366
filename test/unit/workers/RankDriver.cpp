// Searches the fake tree under mpirun, with the mishap that its argument names,
// and says whether the totals are those of an undivided search.

#include "FakeTree.h"
#include "options/Options.h"
#include "workers/Coordinator.h"

#include <csignal>
#include <cstdio>

using namespace fencepost;

int main(int Count, char **Arguments) {
  std::string Mishap = Count > 1 ? Arguments[1] : "";
  const char *Rank = std::getenv("OMPI_COMM_WORLD_RANK");
  bool Odd = Rank && std::string(Rank) == "1";
  graph::Settings Search{.Outcomes = true};
  graph::UnitReport Whole = test::exploreWhole(Search);

  // Marks the leaves that rank 1 reaches.
  if (Odd)
    test::fakeTree().AtLeaf = [&](const Path &, graph::UnitReport &Report) {
      if (Mishap == "death")
        raise(SIGKILL);
      Report.Cut = true;
    };
  Options Given;
  if (startWorkers(Given, Odd && Mishap == "other-binary", test::fakeSearch()))
    return 2;

  // The ranks' answers to a dropped search must not count in the next.
  for (Model Dropped : {Model::SC, Model::TSO})
    Coordinator(Given, test::fakeSearch(), {.MemoryModel = Dropped}, {})
        .advance(20 * test::FakeTree::StepsPerLeaf);

  graph::UnitReport Totals =
      Coordinator(Given, test::fakeSearch(), Search, {}).advance(UINT64_MAX);
  bool Same = Totals.End == Whole.End &&
              Totals.Executions == Whole.Executions &&
              Totals.Outcomes == Whole.Outcomes;
  std::printf("%s totals, %s rank 1\n", Same ? "same" : "OTHER",
              Totals.Cut ? "with" : "without");
  stopWorkers();
}
