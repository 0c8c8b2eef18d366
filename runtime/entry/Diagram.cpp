// Has the state search draw the diagram that --html or --dot asks for.

#include "entry/Diagram.h"

#include "report/Condense.h"
#include "states/Diagram.h"
#include "states/Machine.h"

namespace fencepost {

void addDiagram(Workbench &Bench, const Options &Opts,
                std::vector<Result> &Results) {
  auto Chosen = std::ranges::find(Results, Verdict::Violation, &Result::Answer);
  const bool Fails = Chosen != Results.end();
  if (!Fails)
    Chosen = Results.begin();
  // A failure of the graph search has its execution graph for --dot.
  const bool ForDot =
      !Opts.DotFile.empty() && !(Fails && Chosen->Search == Engine::Graph);
  if ((Opts.HtmlFile.empty() && !ForDot) || Chosen->Answer == Verdict::Refused)
    return;
  const bool HasMachine = states::hasExactMachine(Chosen->MemoryModel);
  const bool FailsUnderSc = Chosen->FailsUnderSc.value_or(false);
  Chosen->Diagram = states::drawDiagram(
      Bench.Subject, Bench.Records,
      {.MemoryModel =
           HasMachine && !FailsUnderSc ? Chosen->MemoryModel : strongestModel(),
       .Fails = Fails && (HasMachine || FailsUnderSc),
       .Starvation = Opts.Starvation,
       .MostBytes = Opts.MaxMemory});
  if (Chosen->Diagram)
    report::condense(*Chosen->Diagram);
}

} // namespace fencepost
