// Shares the work between drawing probes and running them on, and shortens one
// that fails.

#include "graph/Prober.h"

#include "support/Interrupt.h"

namespace fencepost::graph {
namespace {

/// Running on may take so many times the work of drawing probes.
constexpr uint64_t CreditPerWork = 4;
constexpr size_t MostCandidates = 256;
constexpr uint64_t ShorteningWork = 1000000;

} // namespace

std::optional<Prober::Finding> Prober::findingOf(Model M, const Probe &P,
                                                 bool IsDeadlock) {
  Stop Why =
      IsDeadlock ? Stop{Ending::Violation, FailureKind::Deadlock} : B.X.Why;
  Facts &Known = Notes[raw(M)].Known;
  if (Why.End == Ending::Violation || Why.End == Ending::Refused)
    return Finding{M, std::move(Why), Known, encodeProbe(P), encodeProbe(P)};
  if (Why.End != Ending::Learnt)
    return std::nullopt;
  Known = B.X.Subject.Known.all();
  for (const Fact &Each : Known)
    if (Each.About == Fact::Endless)
      LongLoops.insert(Each);
  std::erase_if(Candidates,
                [M](const auto &Entry) { return Entry.second.Under == M; });
  return std::nullopt;
}

void Prober::shorten(Finding &Found, Probe Best,
                     std::optional<uint64_t> DigestAtCut) {
  if (Found.Why.End != Ending::Violation)
    return;
  std::optional<ProbeRunner> Runner;
  uint64_t Deadline = Spent + ShorteningWork + 2 * (RunCost + SetUpWork);
  auto Retire = [&] {
    Spent += Runner ? Runner->work() : 0;
    Runner.reset();
  };
  auto Adopt = [&](Probe Other) {
    if (!Runner)
      Runner.emplace(B, Found.Under, Found.Known);
    if (Spent + Runner->work() > Deadline || interrupted())
      return false;
    ProbeEnd End = Runner->run(Other);
    bool Fails = false;
    if (End == ProbeEnd::AtCut && DigestAtCut) {
      uint64_t Digest = Runner->digest();
      Fails = Digest == DigestAtCut;
      // Other states are worth a run only if that is cheap.
      if (!Fails && RunCost < ShorteningWork / 10) {
        RunOnEnd Last = Runner->runOn(2 * RunCost);
        End = Last == RunOnEnd::Halted     ? ProbeEnd::Stopped
              : Last == RunOnEnd::Deadlock ? ProbeEnd::Deadlock
                                           : End;
      }
    }
    Fails |= End == ProbeEnd::Deadlock ? Found.Why.Kind == FailureKind::Deadlock
                                       : End == ProbeEnd::Stopped &&
                                             B.X.Why.End == Ending::Violation &&
                                             B.X.Why.Kind == Found.Why.Kind;
    if (End == ProbeEnd::Stopped && B.X.Why.End == Ending::Learnt)
      Retire();
    if (Fails)
      Best = std::move(Other);
    return Fails;
  };

  for (uint32_t Rounds = 1; Rounds < Best.Rounds; Rounds *= 2)
    Adopt({Rounds, Best.Deviations});
  for (size_t Chunk = Best.Deviations.size(); Chunk; Chunk /= 2) {
    for (size_t First = 0;
         First < Best.Deviations.size() && Spent < Deadline;) {
      Probe Fewer = Best;
      auto From =
          std::next(Fewer.Deviations.begin(), static_cast<ptrdiff_t>(First));
      Fewer.Deviations.erase(
          From, std::ranges::next(From, static_cast<ptrdiff_t>(Chunk),
                                  Fewer.Deviations.end()));
      Spent += Best.Deviations.size();
      if (!Adopt(std::move(Fewer)))
        First += Chunk;
    }
  }
  Retire();
  Found.Shortened = encodeProbe(Best);
}

void Prober::noteCandidate(ProbeRunner &Runner, Model M, const Probe &P) {
  if (RunCost > LongestRun)
    return;
  uint64_t Digest = Runner.digest();
  if (Tried.contains(Digest) ||
      (Candidates.size() >= MostCandidates * (P.Rounds == 1 ? 2 : 1) &&
       !Candidates.contains(Digest)))
    return;
  Candidate &Its = Candidates.try_emplace(Digest, M, P).first->second;
  if (M == Its.Under ? P.Deviations.size() < Its.Way.Deviations.size()
                     : includes(Its.Under, M)) {
    Its.Under = M;
    Its.Way = P;
  }
  ++Its.Visits;
  Its.NeedsReordering &= reorders(M) && Runner.hasReordered();
}

std::optional<Prober::Finding> Prober::drawProbes(Model M, uint64_t Work) {
  ModelNotes &Own = Notes[raw(M)];
  std::optional<Finding> Found;
  Probe P;
  for (uint64_t Deadline = Spent + Work;
       Spent < Deadline && !Found && !interrupted();) {
    ProbeRunner Runner(B, M, Own.Known);
    SetUpWork = Runner.work();
    for (bool GoesOn = true; GoesOn;) {
      auto Share = std::ranges::min_element(Own.WorkByCut);
      P = {Cuts[Share - Own.WorkByCut.begin()]};
      uint64_t Before = Runner.work();
      Dice Random(++Seed, LongLoops.empty() ? 1 : P.Rounds);
      ProbeEnd End = Runner.run(P, *Share ? &Random : nullptr);
      if (End == ProbeEnd::AtCut)
        noteCandidate(Runner, M, P);
      if (End == ProbeEnd::Stopped || End == ProbeEnd::Deadlock)
        Found = findingOf(M, P, End == ProbeEnd::Deadlock);
      if (End != ProbeEnd::Stopped || B.X.Why.End != Ending::Learnt) {
        *Share += Runner.work() - Before + 1;
        ++Own.Probes;
      }
      GoesOn = End != ProbeEnd::Stopped && !Found && !interrupted() &&
               Spent + Runner.work() < Deadline + 2 * SetUpWork;
    }
    Spent += Runner.work() + 100;
    watchMemory();
  }
  if (Found)
    shorten(*Found, P, std::nullopt);
  return Found;
}

std::optional<Prober::Finding> Prober::runOn(uint64_t Digest,
                                             const Candidate &Chosen) {
  std::optional<Finding> Found;
  {
    ProbeRunner Runner(B, Chosen.Under, Notes[raw(Chosen.Under)].Known);
    Probe P = Chosen.Way;
    RunOnEnd End = RunOnEnd::Abandoned;
    if (Runner.run(P) == ProbeEnd::AtCut)
      End = Runner.runOn(std::max<uint64_t>(Credit, 2 * RunCost));
    Spent += Runner.work();
    Credit -= static_cast<int64_t>(Runner.work()) + 100;
    if (End == RunOnEnd::TooLong) {
      RunCost = 4 * Runner.work();
      Candidates.emplace(Digest, Chosen);
      return std::nullopt;
    }
    if (End != RunOnEnd::Abandoned && B.X.Why.End != Ending::Learnt) {
      RunCost = Runner.work();
      RanOn += End == RunOnEnd::Exited;
    }
    if (B.X.Why.End != Ending::Learnt)
      Tried.insert(Digest);
    if (End == RunOnEnd::Halted || End == RunOnEnd::Deadlock)
      Found = findingOf(Chosen.Under, P, End == RunOnEnd::Deadlock);
  }
  if (Found)
    shorten(*Found, Chosen.Way, Digest);
  return Found;
}

// A right lock leads all schedules to a few states. So a state is suspect if it
// takes a reordering, or if few probes reach it.
std::optional<Prober::Finding>
Prober::runCandidatesOn(std::span<const Model> Models) {
  std::erase_if(Candidates, [Models](const auto &Entry) {
    return std::ranges::count(Models, Entry.second.Under) == 0;
  });
  while (!Candidates.empty() && RunCost <= LongestRun &&
         Credit > static_cast<int64_t>(RunCost) && !interrupted()) {
    auto First =
        std::ranges::min_element(Candidates, {}, [](const auto &Entry) {
          const Candidate &Its = Entry.second;
          return std::tuple(Its.Way.Rounds, !Its.NeedsReordering, Its.Visits);
        });
    auto Chosen = Candidates.extract(First);
    if (std::optional<Finding> Found = runOn(Chosen.key(), Chosen.mapped()))
      return Found;
  }
  return std::nullopt;
}

std::optional<Prober::Finding> Prober::advance(std::span<const Model> Models,
                                               uint64_t Work) {
  uint64_t Before = Spent;
  for (Model M : Models)
    if (std::optional<Finding> Found = drawProbes(M, Work / Models.size() + 1))
      return Found;
  Credit += static_cast<int64_t>(CreditPerWork * (Spent - Before));
  return runCandidatesOn(Models);
}

} // namespace fencepost::graph
