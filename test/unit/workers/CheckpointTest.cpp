// Resuming from a checkpoint, and refusing one that does not fit.

#include "Searching.h"
#include "options/Files.h"

namespace fencepost::test {
namespace {

using graph::Ending;
using graph::UnitReport;
using testing::IsSubstring;

constexpr uint64_t Binary = 77;

class Resuming : public Searching {
protected:
  Resuming() {
    Given.Checkpoint =
        testing::TempDir() + "fencepost-checkpoint-" + std::to_string(getpid());
    unlink(Given.Checkpoint.c_str());
  }
  ~Resuming() override { unlink(Given.Checkpoint.c_str()); }

  /// Forgets everything but the file, as a new process would.
  void startRun() {
    watchForInterrupts(0);
    ASSERT_EQ(startWorkers(Given, Binary, fakeSearch()), std::nullopt);
  }

  void searchALittle() {
    startRun();
    Coordinator(Given, fakeSearch(), Search, {})
        .advance(50 * FakeTree::StepsPerLeaf);
  }

  void countLeaves() {
    Seen->Leaves = 0;
    fakeTree().AtLeaf = [&](const Path &, UnitReport &) { ++Seen->Leaves; };
  }

  std::string content() const {
    std::string Bytes;
    EXPECT_EQ(readFile(Given.Checkpoint, Bytes), std::nullopt);
    return Bytes;
  }

  /// Why the file is refused. It must be left as it was.
  std::string refusal(uint64_t Digest = Binary) const {
    std::string Before = content();
    std::optional<std::string> Error =
        startWorkers(Given, Digest, fakeSearch());
    stopWorkers();
    EXPECT_EQ(content(), Before);
    return Error.value_or("accepted");
  }

  std::string refusalOf(const std::string &Bytes) const {
    EXPECT_EQ(writeFileAtomically(Given.Checkpoint, Bytes), std::nullopt);
    return refusal();
  }
};

TEST_F(Resuming, ManyInterruptedRunsMakeOneWholeSearch) {
  for (unsigned Runs = 0;; ++Runs) {
    Given.Jobs = 1 + Runs % 3;
    startRun();
    Coordinator Driver(Given, fakeSearch(), Search, {});
    Driver.advance(60 * FakeTree::StepsPerLeaf);
    raise(SIGINT);
    const UnitReport &Totals = Driver.advance(UINT64_MAX);
    if (Totals.End != Ending::Limit) {
      expectWhole(Totals);
      EXPECT_GT(Runs, 3U);
      return;
    }
  }
}

TEST_F(Resuming, AKilledRunHasSavedAlongTheWay) {
  fakeTree().AtLeaf = [&](const Path &Leaf, UnitReport &) {
    if (Leaf == leafAt(90))
      raise(SIGKILL);
  };
  startRun();
  EXPECT_EXIT(searchToTheEnd(), testing::KilledBySignal(SIGKILL), "");

  countLeaves();
  startRun();
  expectWhole(searchToTheEnd());
  EXPECT_LT(Seen->Leaves, Whole.Executions * 2 / 3);
}

TEST_F(Resuming, EachModelHasItsOwnSearch) {
  startRun();
  searchToTheEnd();
  Search.MemoryModel = Model::TSO;
  searchALittle();

  startRun();
  Search.MemoryModel = Model::RC11;
  countLeaves();
  expectWhole(searchToTheEnd());
  EXPECT_EQ(Seen->Leaves, 0U);

  Search.MemoryModel = Model::TSO;
  Whole = exploreWhole(Search);
  countLeaves();
  expectWhole(searchToTheEnd());
  EXPECT_LT(Seen->Leaves, Whole.Executions);
}

TEST_F(Resuming, AFailureIsFoundAgainAndNeverSavedAsCovered) {
  for (Ending End : {Ending::Violation, Ending::Limit, Ending::Endless}) {
    fakeTree().AtLeaf = [&](const Path &Leaf, UnitReport &Report) {
      if (Leaf == Leaves.back())
        Report.End = End;
    };
    startRun();
    UnitReport Totals = searchToTheEnd();
    EXPECT_EQ(Totals.End, End);
    EXPECT_EQ(Totals.Executions, Whole.Executions);
  }
}

TEST_F(Resuming, LearntFactsADeadlockAndACutSurvive) {
  Facts Learnt = {{Fact::Polled, 8, 0}};
  fakeTree().AtLeaf = [&](const Path &Leaf, UnitReport &Report) {
    if (Report.Known.empty())
      Report = {.End = Ending::Learnt, .Known = Learnt};
    else if (Seen->Events++ == 0)
      Report = {.Cut = true, .Known = Learnt, .Deadlock = Leaf};
  };
  searchALittle();
  startRun();
  UnitReport Totals = searchToTheEnd();
  EXPECT_EQ(Totals.Known, Learnt);
  EXPECT_TRUE(Totals.Cut);
  EXPECT_TRUE(Totals.Deadlock);
}

TEST_F(Resuming, ASearchThatMustAssumeMoreStartsAfresh) {
  startRun();
  searchToTheEnd();
  EXPECT_TRUE(Coordinator(Given, fakeSearch(), Search, {}).finished());
  EXPECT_FALSE(Coordinator(Given, fakeSearch(), Search, {{Fact::Racy, 8, 1}})
                   .finished());
}

TEST_F(Resuming, ListingTheReachedSitesTakesEveryStepInThisProcess) {
  searchALittle();
  Given.ReachedFile = "reached.json";
  Given.Jobs = 2;
  std::set<Path> Here;
  fakeTree().AtLeaf = [&](const Path &Leaf, UnitReport &) {
    Here.insert(Leaf);
  };
  startRun();
  expectWhole(searchToTheEnd());
  EXPECT_EQ(Here.size(), Leaves.size());
}

TEST_F(Resuming, AnotherBinaryOrOtherOptionsAreRefused) {
  searchALittle();
  EXPECT_PRED_FORMAT2(IsSubstring, "from another binary", refusal(Binary + 1));
  Given.Timeout = 9;
  Given.JsonFile = "report.json";
  EXPECT_EQ(refusal(), "accepted");
  Given.VolatileIsRelaxed = true;
  EXPECT_PRED_FORMAT2(IsSubstring, "the defaults, not '--volatile=relaxed'",
                      refusal());
}

TEST_F(Resuming, AnUnsoundFileIsRefusedWithItsCause) {
  searchALittle();
  std::string Sound = content();
  EXPECT_PRED_FORMAT2(IsSubstring, "is empty", refusalOf(""));
  EXPECT_PRED_FORMAT2(IsSubstring, "other kind of file",
                      refusalOf("int main() {}"));
  EXPECT_PRED_FORMAT2(IsSubstring, "version",
                      refusalOf("fencepost checkpoint 4\n"));
  EXPECT_PRED_FORMAT2(IsSubstring, "checksum", refusalOf(Sound.substr(0, 60)));
  EXPECT_PRED_FORMAT2(IsSubstring, "another binary",
                      refusalOf(workers::encodeCheckpoint({})));

  Options Device;
  Device.Checkpoint = "/dev/zero";
  EXPECT_PRED_FORMAT2(IsSubstring, "not a regular file",
                      startWorkers(Device, Binary, fakeSearch()).value_or(""));
}

TEST_F(Resuming, AnyFlippedBitOrLostTailIsNoticed) {
  Search.Outcomes = false;
  searchALittle();
  std::string Sound = content(), Error;
  ASSERT_TRUE(workers::decodeCheckpoint(Sound, Error));
  for (size_t Bit = 0; Bit < 8 * Sound.size(); ++Bit) {
    std::string Flipped = Sound;
    Flipped[Bit / 8] = static_cast<char>(Flipped[Bit / 8] ^ 1 << Bit % 8);
    EXPECT_FALSE(workers::decodeCheckpoint(Flipped, Error)) << Bit;
    EXPECT_FALSE(workers::decodeCheckpoint(Sound.substr(0, Bit / 8), Error));
  }
}

TEST_F(Resuming, ASaveThatFailsWarnsOnceAndTheSearchGoesOn) {
  Given.Checkpoint += "/no/such/folder";
  startRun();
  testing::internal::CaptureStderr();
  expectWhole(searchToTheEnd());
  EXPECT_EQ(testing::internal::GetCapturedStderr(),
            "fencepost: warning: --checkpoint: cannot write '" +
                Given.Checkpoint + "': No such file or directory\n");
}

} // namespace
} // namespace fencepost::test
