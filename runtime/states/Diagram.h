// Draws the states of a small program, as a textbook would.

#ifndef FENCEPOST_STATES_DIAGRAM_H
#define FENCEPOST_STATES_DIAGRAM_H

#include "program/Recorder.h"

namespace fencepost::states {

struct DiagramSettings {
  Model MemoryModel = Model::SC;
  bool Fails = false; ///< The diagram must reach the program's failure.
  bool Starvation = false;
  uint64_t MostBytes = UINT64_MAX;
};

/// Nothing if the state search cannot take the program.
std::optional<StateDiagram> drawDiagram(Program &, Recorder &,
                                        const DiagramSettings &);

} // namespace fencepost::states

#endif
