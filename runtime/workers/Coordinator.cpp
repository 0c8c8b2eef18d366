// Hands out units, adds up their reports, and saves the search as it goes.

#include "workers/Coordinator.h"

#include "options/Options.h"
#include "program/Sightings.h"
#include "support/Interrupt.h"

#include <algorithm>

namespace fencepost {
namespace {

using graph::Ending;
using graph::UnitReport;

// All in steps, of which ten million take about a second.

/// A search that ends sooner would gain nothing from workers.
constexpr uint64_t WorthSharing = 300'000;
/// Between two looks at the progress line and the checkpoint.
constexpr uint64_t BudgetAlone = 2'000'000;
constexpr uint64_t LeastSharedBudget = 100'000;
/// So that a worker is seldom idle while this process is busy.
constexpr uint64_t LeastUntendedBudget = 1'000'000;
constexpr uint64_t MostSharedBudget = 10'000'000;
/// A checkpoint is due after so many steps for each worker, or so much time.
constexpr uint64_t StepsPerSave = 20'000'000;
constexpr std::chrono::seconds TimePerSave{5};

void add(UnitReport &Totals, UnitReport &Part) {
  Totals.Executions += Part.Executions;
  Totals.DeadEnds += Part.DeadEnds;
  Totals.Seen.add(Part.Seen);
  Totals.Steps += Part.Steps;
  Totals.Outcomes.merge(Part.Outcomes);
  if (Part.Cut && !Totals.Cut) {
    Totals.Cut = true;
    Totals.Message = Part.Message;
    Totals.Where = Part.Where;
  }
  // The least path is the one that a single process would meet first.
  if (Part.Deadlock && (!Totals.Deadlock || *Part.Deadlock < *Totals.Deadlock))
    Totals.Deadlock = Part.Deadlock;
}

} // namespace

Coordinator::Coordinator(const Options &Given, graph::Explorer &Searcher,
                         const graph::Settings &Search, const Facts &Known)
    : Searcher(Searcher), Search(Search), Jobs(Given.Jobs),
      Shared(workers::currentRun()), Line(Search.MemoryModel),
      Totals{.Known = Known} {
  // Only this process's own steps mark sites as reached.
  if (!Given.ReachedFile.empty())
    return;
  Shareable = Jobs > 1 || Shared.Ranks > 1;
  const workers::SavedSearch *Saved =
      Shared.Saved ? Shared.Saved->find(Search, Known) : nullptr;
  if (!Saved)
    return;
  Totals = Saved->Totals;
  Work = {Totals.Remaining, Totals.Postponed};
  Totals.Remaining.clear();
  Totals.Postponed.clear();
}

bool Coordinator::isExclusive(const Options &Given) {
  return Given.Jobs > 1 || workers::currentRun().Ranks > 1;
}

Coordinator::~Coordinator() {
  if (!finished())
    save();
}

const UnitReport &Coordinator::advance(uint64_t Steps) {
  if (!Steps && Team && !interrupted())
    tendCrew();
  Granted += std::min(Steps, UINT64_MAX - Granted);
  while (!finished() && (Spent < Granted || interrupted())) {
    if (interrupted()) {
      end({.End = Ending::Limit, .Message = interruptMessage()});
      break;
    }
    if (Shareable && Spent - SpentAtStart >= WorthSharing)
      workWithCrew();
    else
      workAlone(
          std::min(Shareable ? WorthSharing : BudgetAlone, Granted - Spent));
    if (finished())
      break;
    if (saveIsDue())
      save();
    if (Line.due())
      Line.showExecutions(Totals.Executions, estimate());
  }
  return Totals;
}

std::optional<Coordinator::Unit>
Coordinator::take(workers::Frontier::WorkerNumber Worker) {
  return Work.take(Worker, Pending ? &Pending->At : nullptr);
}

void Coordinator::workAlone(uint64_t Budget) {
  if (std::optional<Unit> Next = take(0))
    accept(*Next, Searcher.explore(Search, Totals.Known, *Next, Budget));
}

// A unit is split only when its budget runs out, so at the end of a search the
// others may idle for one budget. That is kept to a small part of the whole,
// and less still while there are too few units to go round.
uint64_t Coordinator::sharedBudget() const {
  return Work.waiting() < Team->size()
             ? LeastSharedBudget
             : std::clamp((Spent - SpentAtStart) / 8 / Team->size(),
                          LeastSharedBudget, MostSharedBudget);
}

void Coordinator::assignUnits(unsigned Workers, uint64_t Budget) {
  for (unsigned Worker = 0; Worker < Workers; ++Worker) {
    if (!Team->isIdle(Worker))
      continue;
    std::optional<Unit> Next = take(Worker);
    if (!Next)
      break;
    Team->assign(Worker, {Search, Totals.Known, *Next, Budget});
  }
}

void Coordinator::receive(workers::Crew::Delivery Result) {
  if (Result.Report)
    accept(Result.Unit, std::move(*Result.Report));
  else
    redo(Result);
}

void Coordinator::workWithCrew() {
  if (!Team)
    Team.emplace(Jobs, Shared, Searcher);
  assignUnits(Team->size(), sharedBudget());
  if (std::optional<workers::Crew::Delivery> Result = Team->await())
    receive(std::move(*Result));
}

void Coordinator::tendCrew() {
  uint64_t Before = Spent;
  while (Team) {
    std::optional<workers::Crew::Delivery> Result = Team->collect();
    if (!Result)
      break;
    receive(std::move(*Result));
  }
  Granted += Spent - Before;
  if (Team)
    assignUnits(Team->size() - 1,
                std::max(sharedBudget(), LeastUntendedBudget));
}

void Coordinator::redo(const workers::Crew::Delivery &Lost) {
  Work.giveBack(Lost.Unit);
  // SIGTERM for the whole process group ends the workers too.
  if (Lost.Death.empty() || interrupted())
    return;
  if (!Fatal.insert(Lost.Unit).second) {
    save();
    workers::abandonRun(workers::ExitStatus::Internal,
                        "a second worker " + Lost.Death +
                            " on the same work; the search is incomplete");
  }
  workers::warn("a worker " + Lost.Death + "; its work is done again");
}

void Coordinator::accept(const Unit &Ran, UnitReport Report) {
  Spent += std::max<uint64_t>(Report.Steps, 1);
  if (Report.End == Ending::Learnt) {
    keepRacingRounds(Report.Known);
    restart(std::move(Report.Known));
    return;
  }
  if (Report.End == Ending::Violation) {
    end(std::move(Report));
    return;
  }

  if (Report.End == Ending::Done) {
    size_t Before = Totals.Known.size();
    Totals.Known.insert(Report.Known.begin(), Report.Known.end());
    if (Totals.Known.size() > Before && keepRacingRounds(Totals.Known)) {
      restart(std::move(Totals.Known));
      return;
    }
  }

  // Any other ending waits for the units before it, as one process would have
  // covered those, and they may hold a violation.
  if (Report.End == Ending::Done) {
    add(Totals, Report);
    Work.settle(Ran, Report);
  } else if (!Pending || Ran < Pending->At) {
    Pending = {Ran, std::move(Report)};
  }
  if (Pending && !Work.hasBefore(Pending->At))
    end(std::move(Pending->Report));
  else if (Work.empty())
    end({});
}

void Coordinator::restart(Facts Known) {
  Team.reset();
  Totals = {.Known = std::move(Known)};
  Work = {};
  Pending.reset();
  Fatal.clear();
  Whole = {};
  SpentAtStart = Spent;
}

/// Last is saved neither as covered nor in the counts, as its unit is not done.
void Coordinator::end(UnitReport Last) {
  Team.reset();
  save();
  ProgressLine::clear();
  if (Last.End == Ending::Done)
    return;
  add(Totals, Last);
  Totals.End = Last.End;
  Totals.Message = std::move(Last.Message);
  Totals.Where = std::move(Last.Where);
  Totals.Failing = std::move(Last.Failing);
}

bool Coordinator::saveIsDue() const {
  return Shared.Saved &&
         (Spent - SpentAtSave >= StepsPerSave * (Team ? Team->size() : 1) ||
          Clock::now() - TimeOfSave >= TimePerSave);
}

void Coordinator::save() {
  if (!Shared.Saved)
    return;
  workers::SavedSearch Latest{Search, Totals};
  Latest.Totals.Remaining = Work.outstanding();
  Latest.Totals.Postponed = Work.issued();
  Shared.save(std::move(Latest));
  SpentAtSave = Spent;
  TimeOfSave = Clock::now();
}

} // namespace fencepost
