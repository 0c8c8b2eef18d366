// All the attempts under one model, and the answer that they come to.

#ifndef FENCEPOST_ENTRY_INQUIRY_H
#define FENCEPOST_ENTRY_INQUIRY_H

#include "entry/GraphAttempt.h"
#include "entry/StateAttempt.h"

namespace fencepost {

struct Inquiry {
  Inquiry(Workbench &, const Options &, Model, const Facts &LongLoops);

  /// Whether it has no verdict yet.
  bool isOpen() const { return !Answer; }
  bool isHopeful() const {
    return isOpen() &&
           ((Graphs && Graphs->isHopeful()) || (States && States->isHopeful()));
  }
  /// Takes a verdict, and frees the attempts.
  void close(Result);
  /// What to say if no verdict comes.
  Result inconclusive();

  const Options &Opts;
  Model Under;
  std::optional<GraphAttempt> Graphs;
  std::optional<StateAttempt> States;
  /// The graph search runs only if the state search cannot decide.
  bool GraphsWait = false;
  std::optional<Result> Answer;
  uint64_t Work = 0;
  double Seconds = 0;
  /// What another model's verdict implies. The attempts go on until Work
  /// reaches GraceEnds, since their own answer says more.
  std::optional<Result> Implied;
  uint64_t GraceEnds = 0;
};

} // namespace fencepost

#endif
