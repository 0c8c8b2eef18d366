// Tells a Recorder of the events of an execution that is replayed.

#ifndef FENCEPOST_GRAPH_RECORDING_H
#define FENCEPOST_GRAPH_RECORDING_H

#include "graph/Execution.h"
#include "program/Recorder.h"

namespace fencepost::graph {

class Recording {
public:
  explicit Recording(Execution &X) : X(X), G(X.G) {}

  /// Starts the recorder. With null, nothing is recorded.
  void reset(Recorder *);
  bool isOn() const { return Records; }

  /// Precedes an Initial event of a cell.
  [[gnu::cold]] void noteInitial(const Cell &);
  [[gnu::cold]] void notePromise(EventId, unsigned Size);
  /// Follows an event, once the thread's answer is in the Turn.
  [[gnu::cold]] void noteEvent(EventId, const Effect &);

  /// Ends the recording with the failure that the execution has come to: a
  /// deadlock if that is said, or else a violation that has stopped it. The
  /// verdict is Refused if there is none.
  Result finish(bool IsDeadlock, bool HasStopped);

private:
  Origins originsOf(EventId);

  Execution &X;
  const Graph &G;
  Recorder *Records = nullptr;
  std::map<EventId, Origins> InitialOrigins;
  std::map<EventId, int> Steps; ///< In the trace.
};

} // namespace fencepost::graph

#endif
