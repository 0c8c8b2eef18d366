// Builds the execution that a Guide describes, if the model allows one.

#ifndef FENCEPOST_GRAPH_FOLLOW_H
#define FENCEPOST_GRAPH_FOLLOW_H

#include "graph/Execution.h"
#include "program/Guide.h"

namespace fencepost::graph {

struct Confirmation {
  /// The execution has followed all the cues, or has stopped on the way. If it
  /// has not, the guide may still be right: the search for it is limited.
  bool IsFound = false;
  Stop Why; ///< Done if it has not stopped.
  Facts Known;
  Path Script; ///< For replayScript.
};

Confirmation follow(Program &, const Settings &, Facts, const Guide &);

/// As Search::replay.
Result replayScript(Program &, Recorder &, const Settings &, const Facts &,
                    const Path &);

} // namespace fencepost::graph

#endif
