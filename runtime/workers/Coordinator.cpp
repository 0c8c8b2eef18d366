// Runs units and adds up their reports.

#include "workers/Coordinator.h"

#include "workers/Interrupt.h"

#include <algorithm>

namespace fencepost {

using graph::Ending;
using graph::UnitReport;

Coordinator::Coordinator(const Options &, const graph::Settings &Search,
                         const Facts &Known)
    : Search(Search), Totals{.Known = Known}, Line(Search.MemoryModel) {}

bool Coordinator::finished() const {
  return Totals.End != Ending::Done || Work.empty();
}

const UnitReport &Coordinator::advance(uint64_t Steps) {
  constexpr uint64_t Slice = 2'000'000;
  for (uint64_t Spent = 0; Spent < Steps && !finished();) {
    if (interrupted()) {
      Totals.End = Ending::Limit;
      Totals.Message = interruptMessage();
      Totals.Where = {};
      break;
    }
    graph::WorkUnit Unit = *Work.take(0);
    UnitReport Report = graph::explore(Search, Totals.Known, Unit,
                                       std::min(Slice, Steps - Spent));
    Spent += std::max<uint64_t>(Report.Steps, 1);
    if (Report.End == Ending::Learnt) {
      Totals = {.Known = Report.Known};
      Work = {};
      continue;
    }
    Totals.Executions += Report.Executions;
    Totals.DeadEnds += Report.DeadEnds;
    Totals.Steps += Report.Steps;
    Totals.Outcomes.merge(Report.Outcomes);
    if (!Totals.Deadlock)
      Totals.Deadlock = Report.Deadlock;
    if (Report.End != Ending::Done || (Report.Cut && !Totals.Cut)) {
      Totals.Message = Report.Message;
      Totals.Where = Report.Where;
    }
    Totals.Cut |= Report.Cut;
    Totals.End = Report.End;
    Totals.Failing = Report.Failing;
    if (Report.End == Ending::Done)
      Work.settle(Unit, Report);
    Line.showExecutions(Totals.Executions, 0);
  }
  if (finished())
    Line.clear();
  return Totals;
}

} // namespace fencepost
