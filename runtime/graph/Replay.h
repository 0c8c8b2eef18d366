// Turns an execution that was run with recording into a Result.

#ifndef FENCEPOST_GRAPH_REPLAY_H
#define FENCEPOST_GRAPH_REPLAY_H

#include "graph/Execution.h"
#include "program/Recorder.h"

namespace fencepost::graph {

/// Also ends the recording and the execution.
inline Result finishReplay(Execution &X, Leaf Reached) {
  Result Found;
  if (Reached == Leaf::Deadlock) {
    X.recordDeadlock();
    Found = finishWithDeadlock();
    X.trapInBlockedThread();
  } else if (Reached == Leaf::Stopped && X.stop().End == Ending::Violation) {
    Found = finishWithFailure(X.stop().Kind, X.stop().Message);
  } else {
    Found = finishWithDivergence();
  }
  X.end();
  return Found;
}

} // namespace fencepost::graph

#endif
