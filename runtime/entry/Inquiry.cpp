// Chooses the searches that the options allow for a model, and words an answer
// that none of them has settled.

#include "entry/Inquiry.h"

#include "support/Interrupt.h"

namespace fencepost {

Inquiry::Inquiry(Workbench &Bench, const Options &Opts, Model M,
                 const Facts &LongLoops)
    : Opts(Opts), Under(M) {
  if (Opts.Search == Engine::Probes)
    return;
  bool NeedsStates =
      Opts.Search == Engine::States || Opts.Starvation || Opts.Overtaking;
  if (Opts.Search != Engine::Graph && (NeedsStates || !Opts.LoopBound))
    States.emplace(Bench, Opts, M);
  GraphsWait = States && NeedsStates;
  if (!GraphsWait || !states::hasExactMachine(M))
    Graphs.emplace(Bench, Opts, M, LongLoops);
}

void Inquiry::close(Result Verdict) {
  Answer = std::move(Verdict);
  Answer->Seconds = Seconds;
  Graphs.reset();
  States.reset();
}

Result Inquiry::inconclusive() {
  Result Found{.MemoryModel = Under, .Search = Engine::Probes};
  if (Graphs)
    Found = Graphs->result();
  // The graph search may hold a deadlock, and have been stopped looking for
  // worse.
  if (Found.Answer != Verdict::Inconclusive)
    return Found;
  if (States) {
    Result Other = States->result();
    // A limit that can be raised is worth more than the advice to shorten a
    // loop.
    bool Prevails =
        !Graphs || Found.Message.empty() ||
        (States->isOver() && !States->hasGivenUp() && !interrupted());
    if (Prevails)
      std::swap(Found, Other);
    if (!Other.Message.empty() && Other.Message != Found.Message &&
        !interrupted())
      Found.Notes.push_back(Other.Message);
  }
  if (interrupted() && Found.Message != interruptMessage()) {
    if (!Found.Message.empty())
      Found.Notes.push_back(Found.Message);
    Found.Message = interruptMessage();
    Found.Where = {};
  }
  return Found;
}

} // namespace fencepost
