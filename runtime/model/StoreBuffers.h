// The axioms that sc, tso and pso share: one memory, which each thread reaches
// through a store buffer or directly.

#ifndef FENCEPOST_MODEL_STOREBUFFERS_H
#define FENCEPOST_MODEL_STOREBUFFERS_H

#include "model/Event.h"

namespace fencepost::model {

/// ModelDefinition::Allows for such a machine. The machine's guarantees say
/// which stores wait in the buffer, and which of those keep their order.
bool allowedByStoreBuffers(const ModelDefinition &Machine, const EventList &);

} // namespace fencepost::model

#endif
