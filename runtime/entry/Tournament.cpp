// Which search runs when.
//
// Most programs that are checked are wrong, and many are too big to exhaust. No
// search is always the fastest, so they all take turns, under all the models,
// and probes look for a failure meanwhile. Each has a weight, which is its
// share of the work (stride scheduling: Waldspurger and Weihl, MIT, 1995).

#include "entry/Tournament.h"

#include "entry/Inquiry.h"
#include "entry/Sampling.h"
#include "entry/Witness.h"
#include "graph/Determinism.h"
#include "graph/Prober.h"
#include "support/Interrupt.h"

#include <chrono>
#include <deque>

namespace fencepost {
namespace {

/// The search that is most likely to settle the most gets the greatest weight.
constexpr double Favoured = 16, RunnerUp = 3, Minor = 1;
/// A graph search that is expected to end within so much work gets so many
/// times its weight.
constexpr double ShortSearch = 200.0 * TurnWork, Sprint = 8;
/// Until a model has had this much work, its two searches get equal shares.
constexpr uint64_t EvenStart = 5 * TurnWork;
constexpr uint64_t FirstTurn = TurnWork / 4, LongestTurn = 10 * TurnWork;
/// What a model's own searches get once another model has settled its verdict.
constexpr uint64_t Grace = 5 * TurnWork;
/// Verdicts are passed on as they come once a run has taken this much.
constexpr uint64_t LongRun = 25 * TurnWork;
/// What probes get, for each unit of --effort.
constexpr uint64_t ProbingWork = 20 * TurnWork;
/// A failure of more steps is worth a search for a shorter one.
constexpr size_t LongFailure = 2000;
/// While the graph search may still finish, the state search takes no more.
constexpr uint64_t RivalBytes = uint64_t{1} << 30;

class Tournament {
public:
  Tournament(Workbench &, const Options &);

  std::vector<Result> run(uint64_t MostWork, const Listener &);

private:
  /// Of and Search are null for the probes.
  struct Player {
    Inquiry *Of;
    Attempt *Search;
    double Weight;
  };
  struct Account {
    uint64_t Work = 0;
    double Pass = 0; ///< Its work so far, each turn divided by its weight then.
  };

  std::vector<Model> openModels() const;
  bool mayRunGraphs(const Inquiry &) const;
  bool mayRunStates(const Inquiry &) const;
  bool favoursStates(const Inquiry &);
  bool mayProbe() const;
  double weightOfProbes() const;
  std::vector<Player> players();
  Inquiry *workingBeside(const Player &);
  uint64_t turnOf(const Player &);
  void take(const Player &, uint64_t Turn);

  uint64_t play(Inquiry &, Attempt &, uint64_t Turn);
  uint64_t probe(uint64_t Turn);
  void shorten(Result &);
  void makeRoomFor(const Inquiry &);
  void settle(Inquiry &, Result);
  void passOn(const Inquiry &Settled);
  void tell(const Listener &);
  Result finalResult(Inquiry &);

  Workbench &Bench;
  const Options &Opts;
  std::optional<graph::Prober> Probes;
  Facts LongLoops;
  std::deque<Inquiry> Inquiries; ///< Each before those of stronger models.
  std::map<const Attempt *, Account> Accounts;
  std::set<const Inquiry *> Evicted; ///< Their states wait for memory.
  uint64_t Work = 0;
  size_t Told = 0; ///< How many verdicts the listener has had.
  /// The limit that the program reaches before any choice, whatever the model.
  std::optional<Result> CommonLimit;
};

Tournament::Tournament(Workbench &Bench, const Options &Opts)
    : Bench(Bench), Opts(Opts) {
  for (Model M : std::views::reverse(Opts.Models))
    Inquiries.emplace_back(Bench, Opts, M, LongLoops);
}

std::vector<Model> Tournament::openModels() const {
  std::vector<Model> Open;
  for (const Inquiry &Each : std::views::reverse(Inquiries))
    if (Each.isOpen() && !Each.Implied)
      Open.push_back(Each.Under);
  return Open;
}

bool Tournament::mayRunGraphs(const Inquiry &Of) const {
  auto HoldsWorkers = [&Of](const Inquiry &Other) {
    return &Other != &Of && Other.Graphs && Other.Graphs->hasStarted() &&
           !Other.Graphs->isOver();
  };
  return Of.Graphs && !Of.Graphs->isOver() &&
         (!Of.GraphsWait || Of.States->isUndecided()) &&
         !(Coordinator::isExclusive(Opts) &&
           std::ranges::any_of(Inquiries, HoldsWorkers));
}

bool Tournament::mayRunStates(const Inquiry &Of) const {
  if (!Of.States || Of.States->isOver())
    return false;
  // A checkpoint saves only the graph search, so that gets all the work.
  if (Of.Graphs &&
      (Of.Graphs->hasDeadlock() ||
       (Of.Graphs->isHopeful() && !Of.GraphsWait && !Opts.Checkpoint.empty())))
    return false;
  return std::ranges::none_of(Inquiries, [&](const Inquiry &Other) {
    return &Other != &Of && Other.States &&
           ((Evicted.contains(&Of) && Other.States->bytes()) ||
            (Opts.Search == Engine::Auto && Other.States->hasGivenUp() &&
             includes(Of.Under, Other.Under)));
  });
}

bool endsSoon(const Inquiry &Of) {
  return Of.Graphs->isHopeful() && Of.Graphs->expectedWork() > 0 &&
         Of.Graphs->expectedWork() < ShortSearch;
}

// The graph search's length can be estimated, and the state search's cannot. So
// the state search may spend a fraction of that estimate.
bool Tournament::favoursStates(const Inquiry &Of) {
  return !Of.Graphs || !Of.Graphs->isHopeful() ||
         static_cast<double>(Accounts[&*Of.States].Work) <
             Of.Graphs->expectedWork() / (endsSoon(Of) ? 32 : 8);
}

bool Tournament::mayProbe() const {
  return (Opts.Search == Engine::Auto || Opts.Search == Engine::Probes) &&
         Opts.Shortcuts && !Opts.LoopBound;
}

/// Zero once they have had their due.
double Tournament::weightOfProbes() const {
  if (!mayProbe() || openModels().empty())
    return 0;
  uint64_t Spent = Probes ? Probes->work() : 0;
  uint64_t Due = Opts.Search == Engine::Probes
                     ? TurnWork / 10 * Opts.Effort * Opts.Effort
                     : ProbingWork * Opts.Effort;
  constexpr uint64_t ProbesPerEffort = 10000;
  auto HasHadEnough = [&](Model M) {
    return Probes && !Probes->hasStatesToRunOn() &&
           Probes->probesUnder(M) >= ProbesPerEffort * Opts.Effort;
  };
  if (Spent >= Due || std::ranges::all_of(openModels(), HasHadEnough))
    return 0;
  // A long loop leaves little hope of a proof.
  return LongLoops.empty() ? Minor : Spent < Due / 4 ? Favoured : RunnerUp;
}

std::vector<Tournament::Player> Tournament::players() {
  std::vector<Player> All;
  // A proof under the weakest model settles the others. But with a long loop
  // there is likely to be none, and to find that out for the strongest settles
  // it too.
  unsigned Rank = 0;
  for (size_t I = 0; I < Inquiries.size(); ++I) {
    Inquiry &Of = Inquiries[LongLoops.empty() ? I : Inquiries.size() - 1 - I];
    bool Graphs = mayRunGraphs(Of), States = mayRunStates(Of);
    bool Hopes = States || (Graphs && Of.Graphs->isHopeful());
    double Share = Of.Implied || (Hopes && Rank == 0) ? Favoured
                   : Hopes && Rank == 1               ? RunnerUp
                                                      : Minor;
    Rank += Hopes;
    double Lesser = Of.Work < EvenStart ? Share : Share * Minor / Favoured;
    bool StatesFirst = States && (!Graphs || favoursStates(Of));
    if (Graphs)
      All.push_back({&Of, &*Of.Graphs,
                     StatesFirst    ? Lesser
                     : endsSoon(Of) ? Sprint * Share
                                    : Share});
    if (States)
      All.push_back({&Of, &*Of.States, StatesFirst ? Share : Lesser});
  }
  if (double Weight = weightOfProbes())
    All.push_back({nullptr, nullptr, Weight});
  return All;
}

/// The inquiry whose graph search has workers to run during another's turn.
Inquiry *Tournament::workingBeside(const Player &P) {
  if (!Coordinator::isExclusive(Opts))
    return nullptr;
  for (Inquiry &Each : Inquiries)
    if (mayRunGraphs(Each) && Each.Graphs->hasStarted() &&
        P.Search != &*Each.Graphs)
      return &Each;
  return nullptr;
}

/// Turns grow, since each begins by getting back to where the last one ended.
uint64_t Tournament::turnOf(const Player &P) {
  if (workingBeside(P))
    return TurnWork;
  uint64_t SoFar = Accounts[P.Search].Work;
  return std::clamp(SoFar / 4,
                    P.Search ? std::clamp(SoFar, FirstTurn, TurnWork)
                             : TurnWork / 8,
                    LongestTurn);
}

/// Evicts the other state searches, if they leave this one too little memory.
void Tournament::makeRoomFor(const Inquiry &Of) {
  uint64_t Total = 0;
  for (const Inquiry &Each : Inquiries)
    Total += Each.States ? Each.States->bytes() : 0;
  if (Total <= Opts.MaxMemory / 4)
    return;
  const Inquiry *Largest = &Of;
  for (const Inquiry &Each : Inquiries)
    if (Each.States && Each.States->bytes() > Largest->States->bytes())
      Largest = &Each;
  for (Inquiry &Each : Inquiries) {
    if (&Each != Largest && Each.States) {
      Each.States->evict();
      Evicted.insert(&Each);
    }
  }
}

void Tournament::passOn(const Inquiry &Settled) {
  const Result &Found = *Settled.Answer;
  bool Proves = Found.Answer == Verdict::Verified && !Opts.Outcomes &&
                !Opts.Overtaking && Opts.Search != Engine::States;
  for (Inquiry &Other : Inquiries) {
    if (!Other.isOpen())
      continue;
    if (Proves && includes(Settled.Under, Other.Under)) {
      Other.Implied = Result{.Answer = Verdict::Verified};
      // The proof under C's own model is the one that users look for.
      Other.GraceEnds =
          Other.Work + (racesAreErrors(Settled.Under) ? 0 : Grace);
    } else if (Found.Answer == Verdict::Violation &&
               includes(Other.Under, Settled.Under) && !Other.Implied) {
      Other.Implied = Result{.Search = Found.Search,
                             .Answer = Verdict::Violation,
                             .Kind = Found.Kind};
      adoptFailure(*Other.Implied, Found);
      Other.Implied->Failing = Found.Failing;
      Other.GraceEnds =
          Opts.Search == Engine::Auto ? Other.Work + Grace : UINT64_MAX;
    } else {
      continue;
    }
    Other.Implied->MemoryModel = Other.Under;
    Other.Implied->ImpliedBy = Settled.Under;
  }
}

void Tournament::settle(Inquiry &Of, Result Found) {
  ProgressLine::clear();
  if (Found.Answer == Verdict::Verified) {
    bool ByGraphs = Found.Search == Engine::Graph;
    // A long run with no choice was never repeated, so it need not repeat.
    bool RanOnce =
        ByGraphs && Of.Graphs->ranOnce() && Work == 0 && Of.Work > TurnWork;
    if (!RanOnce && !graph::repeatsItself(Bench.Subject, Of.Under,
                                          ByGraphs ? Of.Graphs->facts()
                                                   : Of.States->facts())) {
      Found.Answer = Verdict::Refused;
      Found.Message = DivergenceMessage;
    } else if (!Opts.Liveness) {
      Found.Notes.emplace_back("livelock was not checked (--liveness=off)");
    }
  }
  Of.close(std::move(Found));
  passOn(Of);
}

// A depth-first search meets a failure in a loop's last round, and a probe in
// its first.
void Tournament::shorten(Result &Found) {
  if (Found.Failing.Steps.size() < LongFailure || !mayProbe())
    return;
  graph::Prober Own(Bench.Subject, ProbingWork * Opts.Effort);
  std::optional<graph::Prober::Finding> Other;
  while (!Other && Own.work() < ProbingWork && !interrupted())
    Other = Own.advance(std::array{Found.MemoryModel}, TurnWork);
  if (!Other)
    return;
  Result Shown = witnessProbe(Bench, Opts, *Other);
  if (Shown.Answer == Verdict::Violation && Shown.Kind == Found.Kind &&
      Shown.Failing.Steps.size() < Found.Failing.Steps.size()) {
    Shown.Executions = Own.probesUnder(Found.MemoryModel);
    Found = std::move(Shown);
  }
}

uint64_t Tournament::play(Inquiry &Of, Attempt &Search, uint64_t Turn) {
  bool IsStates = Of.States && &Search == &*Of.States;
  if (IsStates)
    Of.States->limitBytes(Of.Graphs && !Of.Graphs->isStopped() ? RivalBytes
                                                               : UINT64_MAX);
  auto Start = std::chrono::steady_clock::now();
  uint64_t Done = Search.advance(Turn);
  Of.Work += Done;
  Result Found = Search.isOver() ? Search.result() : Result{};
  shorten(Found);
  Of.Seconds +=
      std::chrono::duration<double>(std::chrono::steady_clock::now() - Start)
          .count();
  if (Found.Answer != Verdict::Inconclusive || Found.IsExhaustive)
    settle(Of, std::move(Found));
  else if (IsStates)
    makeRoomFor(Of);
  else if (Search.isOver() && Work == 0 && Done > ProbingWork * Opts.Effort)
    CommonLimit = Found;
  return Done;
}

uint64_t Tournament::probe(uint64_t Turn) {
  if (!Probes)
    Probes.emplace(Bench.Subject, ProbingWork * Opts.Effort);
  uint64_t Before = Probes->work();
  auto Start = std::chrono::steady_clock::now();
  std::optional<graph::Prober::Finding> Found =
      Probes->advance(openModels(), Turn);
  LongLoops = Probes->longLoops();
  for (Inquiry &Each : Inquiries)
    Each.Seconds +=
        std::chrono::duration<double>(std::chrono::steady_clock::now() - Start)
            .count();
  if (Found) {
    Result Shown = witnessProbe(Bench, Opts, *Found);
    Shown.Executions = Probes->probesUnder(Found->Under);
    settle(*std::ranges::find(Inquiries, Found->Under, &Inquiry::Under),
           std::move(Shown));
  }
  return Probes->work() - Before;
}

void Tournament::take(const Player &P, uint64_t Turn) {
  uint64_t Done = 1 + (P.Search ? play(*P.Of, *P.Search, Turn) : probe(Turn));
  Account &Its = Accounts[P.Search];
  Its.Work += Done;
  Its.Pass += static_cast<double>(Done) / P.Weight;
  Work += Done;
}

void Tournament::tell(const Listener &OnNews) {
  size_t Open = std::ranges::count_if(Inquiries, &Inquiry::isOpen);
  if (Inquiries.size() - Open == Told)
    return;
  std::vector<Result> Known;
  for (const Inquiry &Each : std::views::reverse(Inquiries))
    if (!Each.isOpen())
      Known.push_back(*Each.Answer);
  Told = Known.size();
  ProgressLine::clear();
  OnNews(Known);
}

Result Tournament::finalResult(Inquiry &Of) {
  if (Of.isOpen() && Of.Implied)
    return *Of.Implied;
  if (!Of.isOpen())
    return *Of.Answer;
  Result Found = Of.inconclusive();
  Found.Seconds = Of.Seconds;
  if (CommonLimit) {
    Found.Message = CommonLimit->Message;
    Found.Where = CommonLimit->Where;
  }
  if (!Probes || Found.Answer != Verdict::Inconclusive)
    return Found;
  if (Found.Search == Engine::Probes) {
    Found.Executions = Probes->probesUnder(Of.Under);
    if (!interrupted())
      Found.Message = "probes prove nothing (--engine=probes)";
  }
  uint64_t Sampled = 0;
  for (Model M : Opts.Models)
    Sampled += Probes->probesUnder(M);
  std::string Note =
      "probes also sampled " + std::to_string(Sampled) + " schedules";
  if (!LongLoops.empty())
    Note += Probes->statesRunOn()
                ? ", and ran " + std::to_string(Probes->statesRunOn()) +
                      " of the states that they reached on to the program's end"
                : ", and none reached the program's end";
  Found.Notes.push_back(Note + (interrupted()
                                    ? ""
                                    : "; --effort above " +
                                          std::to_string(Opts.Effort) +
                                          " looks for longer"));
  return Found;
}

std::vector<Result> Tournament::run(uint64_t MostWork, const Listener &OnNews) {
  double Clock = 0;
  while (Work < MostWork && !CommonLimit) {
    for (Inquiry &Each : Inquiries)
      if (Each.isOpen() && Each.Implied && Each.Work >= Each.GraceEnds)
        Each.close(*Each.Implied);
    std::vector<Player> All = players();
    // An interrupted search ends in its next turn, and may save its work then.
    if (interrupted())
      std::erase_if(All, [this](const Player &P) {
        return !P.Search || !Accounts[P.Search].Work;
      });
    if (All.empty())
      break;

    if (OnNews && Work >= LongRun && !interrupted())
      tell(OnNews);

    // Whoever has sat out does not make up for it.
    auto EndOfTurn = [&](const Player &P) {
      Account &Its = Accounts[P.Search];
      if (Its.Work == 0 && Its.Pass == 0)
        Its.Pass = Clock;
      return Its.Pass + static_cast<double>(turnOf(P)) / P.Weight;
    };
    Player Next = *std::ranges::min_element(All, {}, EndOfTurn);
    Account &Its = Accounts[Next.Search];
    Its.Pass = std::max(Its.Pass, Clock - LongestTurn / Next.Weight);
    Clock = std::max(Clock, Its.Pass);
    take(Next, turnOf(Next));
    if (Inquiry *Other = workingBeside(Next))
      for (const Player &P : All)
        if (P.Search == &*Other->Graphs)
          take(P, 0);
  }

  ProgressLine::clear();
  std::vector<Result> Results;
  for (Inquiry &Each : std::views::reverse(Inquiries))
    Results.push_back(finalResult(Each));
  return Results;
}

} // namespace

std::vector<Result> checkModels(Workbench &Bench, const Options &Opts,
                                uint64_t MostWork, const Listener &OnNews) {
  if (!Opts.Random)
    return Tournament(Bench, Opts).run(MostWork, OnNews);
  std::vector<Result> Results;
  for (Model M : Opts.Models)
    Results.push_back(checkBySampling(Bench, Opts, M));
  return Results;
}

} // namespace fencepost
