// Words what a number of random executions has shown.

#include "entry/Sampling.h"

#include "entry/GraphAttempt.h"
#include "entry/Witness.h"
#include "graph/Sampling.h"
#include "support/Interrupt.h"

#include <chrono>

namespace fencepost {

Result checkBySampling(Workbench &Bench, const Options &Opts, Model M) {
  auto Start = std::chrono::steady_clock::now();
  graph::Settings How = graphSettings(Opts, M);
  graph::UnitReport Totals =
      graph::sample(Bench.Subject, How, {}, Opts.Seed, Opts.Random);
  Result Found{.MemoryModel = M, .Where = Totals.Where};
  if (Totals.End == graph::Ending::Violation)
    Found = witnessSample(Bench, How, Opts, Totals.Known, Totals.Failing);
  else if (Totals.End != graph::Ending::Done)
    Found.Message = Totals.Message;
  else if (interrupted())
    Found.Message = interruptMessage();
  else
    Found.Message = "no failure in " + std::to_string(Totals.Executions) +
                    " sampled executions, which proves nothing (--random)";
  if (Totals.End == graph::Ending::Refused)
    Found.Answer = Verdict::Refused;
  Found.Executions = Totals.Executions;
  if (Opts.Outcomes)
    Found.Outcomes = Totals.Outcomes;
  Found.Seconds =
      std::chrono::duration<double>(std::chrono::steady_clock::now() - Start)
          .count();
  return Found;
}

} // namespace fencepost
