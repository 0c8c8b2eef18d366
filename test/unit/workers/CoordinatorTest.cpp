// A search's totals and endings, alone and with forked workers.

#include "Searching.h"

#include <sys/wait.h>

namespace fencepost::test {
namespace {

using graph::Ending;
using graph::UnitReport;

class AnyJobs : public Searching, public testing::WithParamInterface<unsigned> {
protected:
  AnyJobs() { Given.Jobs = GetParam(); }
};
INSTANTIATE_TEST_SUITE_P(Coordinator, AnyJobs, testing::Values(1, 2, 5));

TEST_P(AnyJobs, CoversTheTreeOnce) {
  fakeTree().AtLeaf = [&](const Path &, UnitReport &) {
    ++Seen->Leaves;
    Seen->Events += inWorker();
  };
  expectWhole(searchToTheEnd());
  EXPECT_EQ(Seen->Events > 0, Given.Jobs > 1);
  // On a terminal, the estimate's probes reach some leaves again.
  if (!isatty(STDERR_FILENO)) {
    EXPECT_EQ(Seen->Leaves, Whole.Executions);
  }
}

TEST_P(AnyJobs, LearningVoidsAllWorkAndAdoptsOneReportsFacts) {
  fakeTree().AtLeaf = [&](const Path &Leaf, UnitReport &Report) {
    if (Report.Known.empty() && Leaf > leafAt(30)) {
      Report.End = Ending::Learnt;
      Report.Known = {{Fact::Racy, Leaf.front(), Leaf.back()}};
    }
  };
  UnitReport Totals = searchToTheEnd();
  ASSERT_EQ(Totals.Known.size(), 1U);
  Whole = exploreWhole(Search, Totals.Known);
  expectWhole(Totals);
}

TEST_P(AnyJobs, AViolationIsNotHiddenByLaterLimits) {
  fakeTree().AtLeaf = [&](const Path &Leaf, UnitReport &Report) {
    if (Leaf == leafAt(40)) {
      Report.End = Ending::Violation;
      Report.Failing = Leaf;
    } else if (Leaf > leafAt(40)) {
      Report.End = Ending::Limit;
    }
  };
  UnitReport Totals = searchToTheEnd();
  EXPECT_EQ(Totals.End, Ending::Violation);
  EXPECT_EQ(Totals.Failing, leafAt(40));
}

TEST_P(AnyJobs, TheFirstOfOtherEndingsIsReported) {
  fakeTree().AtLeaf = [&](const Path &Leaf, UnitReport &Report) {
    if (Leaf >= leafAt(40)) {
      Report.End = Leaf == leafAt(40) ? Ending::Refused : Ending::Limit;
      Report.Message = "fork";
      Report.Where = {.File = "a.c", .Line = 7};
    }
  };
  UnitReport Totals = searchToTheEnd();
  EXPECT_EQ(Totals.End, Ending::Refused);
  EXPECT_EQ(Totals.Message, "fork");
  EXPECT_EQ(Totals.Where.File, "a.c");
  EXPECT_EQ(Totals.Where.Line, 7U);
}

TEST_P(AnyJobs, TheFirstDeadlockAndAnyCutAreKept) {
  fakeTree().AtLeaf = [&](const Path &Leaf, UnitReport &Report) {
    if (Leaf >= leafAt(40) && !Report.Deadlock)
      Report.Deadlock = Leaf;
    if (Leaf == leafAt(60)) {
      Report.Cut = true;
      Report.Message = "a loop";
    }
  };
  UnitReport Totals = searchToTheEnd();
  expectWhole(Totals);
  EXPECT_EQ(Totals.Deadlock, leafAt(40));
  EXPECT_TRUE(Totals.Cut);
  EXPECT_EQ(Totals.Message, "a loop");
}

TEST_P(AnyJobs, AnInterruptIsALimit) {
  Coordinator Driver(Given, fakeSearch(), Search, {});
  Driver.advance(20 * FakeTree::StepsPerLeaf);
  ASSERT_FALSE(Driver.finished());
  raise(SIGINT);
  const UnitReport &Totals = Driver.advance(UINT64_MAX);
  EXPECT_TRUE(Driver.finished());
  EXPECT_EQ(Totals.End, Ending::Limit);
  EXPECT_EQ(Totals.Message, "the search was interrupted by Ctrl-C");
  EXPECT_GT(Totals.Executions, 0U);
}

TEST_P(AnyJobs, NoProcessOutlivesADroppedSearch) {
  Coordinator(Given, fakeSearch(), Search, {})
      .advance(20 * FakeTree::StepsPerLeaf);
  EXPECT_EQ(waitpid(-1, nullptr, WNOHANG), -1);
}

TEST_F(Searching, ASmallSearchForksNothing) {
  fakeTree() = {.Depth = 1, .AtLeaf = [&](const Path &, UnitReport &) {
                  Seen->Events += inWorker();
                }};
  Given.Jobs = 4;
  EXPECT_GT(searchToTheEnd().Executions, 0U);
  EXPECT_EQ(Seen->Events, 0U);
}

TEST_F(Searching, TheWorkOfAWorkerThatDiesIsDoneAgain) {
  Given.Jobs = 2;
  for (auto Die : {+[] { raise(SIGKILL); }, +[] { _exit(0); }}) {
    Seen->Events = 0;
    fakeTree().AtLeaf = [&](const Path &Leaf, UnitReport &) {
      if (Leaf == leafAt(50) && inWorker() && Seen->Events++ == 0)
        Die();
    };
    expectWhole(searchToTheEnd());
    EXPECT_EQ(Seen->Events, 2U);
  }
}

TEST_F(Searching, WorkThatKillsEveryWorkerIsAnInternalFailure) {
  Given.Jobs = 2;
  fakeTree().AtLeaf = [&](const Path &Leaf, UnitReport &) {
    if (Leaf == leafAt(50))
      raise(SIGKILL);
  };
  EXPECT_EXIT(searchToTheEnd(), testing::ExitedWithCode(4),
              "a second worker was killed by signal 9 on the same work");
}

TEST_F(Searching, TheTimeoutAndSigtermAreNamed) {
  watchForInterrupts(0.001);
  while (!interrupted())
    usleep(1000);
  EXPECT_EQ(interruptMessage(), "the search ran out of time (--timeout=0.001)");

  watchForInterrupts(0);
  EXPECT_FALSE(interrupted());
  raise(SIGTERM);
  EXPECT_EQ(interruptMessage(), "the search was interrupted by SIGTERM");
}

TEST_F(Searching, TheEstimateIsOfTheRightSize) {
  workers::Estimator Guess;
  double Estimate = 0;
  for (int Round = 0; Round < 1000; ++Round)
    Estimate = Guess.refine(fakeSearch(), Search, {}, {});
  EXPECT_GT(Estimate, Whole.Executions / 10);
  EXPECT_LT(Estimate, Whole.Executions * 10);
}

TEST(Progress, SaysOnlyWhatItKnows) {
  EXPECT_EQ(describeExecutions(1234, 0, 0), "1234 executions");
  EXPECT_EQ(describeExecutions(2'500'000, 1e7, 0),
            "2.5M executions of about 10.0M (25%)");
  EXPECT_EQ(describeExecutions(999'000, 1e6, 100),
            "999.0k executions of about 1.0M (99%, 10 s left)");
  EXPECT_EQ(describeExecutions(50'000, 1e30, 1e6),
            "50.0k executions of about 1e+30 (0%, 1e+19 days left)");
}

} // namespace
} // namespace fencepost::test
