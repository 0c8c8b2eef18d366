// Runs of a store-buffer machine, made at random, come back from the scheduler
// as runs of that machine with the same values.

#include "TraceBuilder.h"

#include <algorithm>
#include <gtest/gtest.h>
#include <random>

namespace fencepost::report {
namespace {

constexpr unsigned ThreadCount = 3;

/// Holds writes by their index in the trace.
class Machine {
public:
  Machine(TraceBuilder &T, Model M) : Steps(T), Fifo(M == Model::TSO) {}

  int sourceFor(unsigned Thread, const std::string &Name) {
    int Source = Memory.try_emplace(Name, Step::None).first->second;
    for (const int I : Buffers[Thread])
      if (Steps[I].Variable == Name)
        Source = I;
    return Source;
  }

  bool canLand(int I) {
    const std::vector<int> &Buffer = Buffers[Steps[I].Thread];
    return std::ranges::none_of(Buffer, [&](int Earlier) {
      return Earlier < I && (Fifo || releases(Steps[I].Ordering) ||
                             Steps[Earlier].Cell == Steps[I].Cell);
    });
  }

  void land(int I) {
    std::erase(Buffers[Steps[I].Thread], I);
    Memory[Steps[I].Variable] = I;
    Landed[Steps[I].Variable].push_back(I);
  }

  void drain(unsigned Thread) {
    while (!Buffers[Thread].empty())
      land(Buffers[Thread].front());
  }

  std::array<std::vector<int>, ThreadCount> Buffers;
  std::map<std::string, std::vector<int>> Landed;

private:
  TraceBuilder &Steps;
  bool Fifo;
  std::map<std::string, int> Memory;
};

TraceBuilder randomRun(Model M, bool Buffering, unsigned Seed) {
  std::mt19937 Random(Seed);
  TraceBuilder T(M, FailureKind::Deadlock);
  Machine Run(T, M);
  for (int Content = 1; Content <= 24; ++Content) {
    const unsigned Thread = Random() % ThreadCount;
    const std::string Name(1, static_cast<char>('x' + (Random() % 3)));
    std::vector<int> &Buffer = Run.Buffers[Thread];
    const unsigned Kind = Random() % 16;
    if (Kind < 6) {
      T.load(Thread, Name, Run.sourceFor(Thread, Name));
    } else if (Kind < 12) {
      Buffer.push_back(T.store(Thread, Name, Content,
                               Kind < 8 ? Order::Release : Order::Relaxed));
    } else if (Kind == 12) {
      Run.drain(Thread);
      Run.land(T.update(Thread, Name, Run.sourceFor(Thread, Name), Content));
    } else if (!Buffer.empty()) {
      if (const int I = Buffer[Random() % Buffer.size()]; Run.canLand(I))
        Run.land(I);
    }
    if (!Buffering)
      Run.drain(Thread);
  }
  for (unsigned Thread = 0; Thread < ThreadCount; ++Thread)
    Run.drain(Thread);
  for (const auto &[Name, Writes] : Run.Landed)
    for (size_t K = 0; K < Writes.size(); ++K)
      T[Writes[K]].Coherence = K + 1;
  return T;
}

void expectRunOfMachine(TraceBuilder &T, const Schedule &Plan) {
  ASSERT_TRUE(Plan.HasBuffers);
  Machine Run(T, T.Built.MemoryModel);
  size_t Made = 0;
  for (const Move &M : Plan.Moves) {
    const Step &S = T[M.StepIndex];
    Made += M.Lands ? 0 : 1;
    if (isRead(S)) {
      ASSERT_EQ(Run.sourceFor(S.Thread, S.Variable), S.Source);
    }
    ASSERT_TRUE(S.Kind != StepKind::Update || Run.Buffers[S.Thread].empty());
    if (!M.Lands && Plan.Delayed[M.StepIndex]) {
      Run.Buffers[S.Thread].push_back(M.StepIndex);
    } else if (isWrite(S)) {
      ASSERT_TRUE(Run.canLand(M.StepIndex));
      Run.land(M.StepIndex);
      ASSERT_EQ(Run.Landed[S.Variable].size(), S.Coherence);
    }
  }
  EXPECT_EQ(Made, T.Built.Failing.Steps.size());
}

/// Returns how many of the runs needed a buffer.
unsigned checkRuns(Model M, bool Buffering) {
  unsigned Reordered = 0;
  for (unsigned Seed = 0; Seed < 400; ++Seed) {
    SCOPED_TRACE(Seed);
    TraceBuilder T = randomRun(M, Buffering, Seed);
    const FailureGraph Graph(T.Built);
    const Schedule Plan = schedule(Graph, std::vector(Graph.size(), true));
    expectRunOfMachine(T, Plan);
    const bool Delays = std::ranges::count(Plan.Delayed, true) > 0;
    const Diagnosis Why = diagnose(Graph, Plan, std::nullopt, true);
    EXPECT_EQ(Why.Reason, Delays ? Cause::Reordering : Cause::Algorithm);
    EXPECT_EQ(Why.Findings.empty(), !Delays);
    Reordered += Delays ? 1 : 0;
  }
  return Reordered;
}

TEST(Schedule, NeverBuffersAnInterleaving) {
  EXPECT_EQ(checkRuns(Model::TSO, false), 0U);
  EXPECT_EQ(checkRuns(Model::PSO, false), 0U);
}

TEST(Schedule, GivesARunOfTsoAndAPairToBlame) {
  EXPECT_GT(checkRuns(Model::TSO, true), 50U);
}

TEST(Schedule, GivesARunOfPsoAndAPairToBlame) {
  EXPECT_GT(checkRuns(Model::PSO, true), 50U);
}

} // namespace
} // namespace fencepost::report
